/** The session as the page knows it: the program's state, the place in hand, and what a person can
 *  do to them. It sends a `change` event after each step. */
import { Failure, get, post } from './api.js';

/** @import { Check, Kind, Place, Scene, State } from './types.js' */
/** @import { Query } from './api.js' */

/** Soon enough to notice another tab or a stopped program before the next answer. */
const POLL_MILLISECONDS = 1500;

export class Work extends EventTarget {
  /** A place other than the question's: an earlier answer, or one pointed at. @type {Place | null} */
  aside = null;
  /** What last went wrong, until something succeeds. */
  trouble = '';
  isStopped = false;
  /** The request that is under way. No other is taken meanwhile, so none can meet an unseen place. */
  busyWith = '';
  /** What undo goes back to: each answer that was replaced, or `undefined` where there was none.
   *  @type {{row: number, kind: Kind, answer: number | null | undefined}[]} */
  #undo = [];

  /** @param {Scene} scene @param {State} state */
  constructor(scene, state) {
    super();
    this.scene = scene;
    this.state = state;
    setInterval(() => this.#poll(), POLL_MILLISECONDS);
  }

  /** The place that an answer is for. */
  get place() {
    return this.aside ?? this.state.question;
  }

  /** The answer that the place in hand has already. */
  get check() {
    return this.state.checks.find((check) => check.row === this.aside?.row);
  }

  /** @returns {Kind} */
  get kind() {
    return this.check?.kind ?? (this.aside ? 'free' : this.state.blind ? 'audit' : 'chosen');
  }

  /** How many checks of a kind have a class. @param {Kind} kind */
  answered(kind) {
    return this.state.checks.filter((check) => check.kind === kind && check.answer !== null).length;
  }

  /** @param {number | null} label null skips the place */
  answer(label) {
    const { place, kind, check } = this;
    if (!place || (label === null && kind === 'free')) return;
    this.#attempt('answer', 'That answer was not saved', async () => {
      await this.#send('answer', { row: place.row, kind, label: label ?? undefined });
      this.#undo.push({ row: place.row, kind, answer: check?.answer });
    });
  }

  /** Answers with the class of that name, which is added if need be. @param {string} name */
  async answerByName(name) {
    const row = this.place?.row;
    let label = null;
    await this.#attempt('class', 'That class was not added', async () => {
      label = (await this.#send('class', { name })).label;
    });
    if (label !== null && row === this.place?.row) this.answer(label);
  }

  /** After a reload, it takes back the last answer of the table. */
  undo() {
    const newest = this.state.checks.at(-1);
    const step = this.#undo.at(-1) ?? (newest && { ...newest, answer: undefined });
    if (!step) return;
    const { row, kind, answer } = step;
    this.#attempt('undo', 'Nothing was undone', async () => {
      await this.#send(answer === undefined ? 'withdraw' : 'answer', { row, kind, label: answer ?? undefined });
      this.#undo.pop();
      this.#hold(await get('place', { row }));
      if (answer === undefined && kind !== 'free') this.aside = null;
    });
  }

  /** Takes back the check in hand. */
  remove() {
    const { check } = this;
    if (!check) return;
    this.#attempt('remove', 'The check was not removed', async () => {
      await this.#send('withdraw', { row: check.row, kind: check.kind });
      this.#undo.push(check);
      this.aside = null;
    });
  }

  /** @param {Check} check */
  visit(check) {
    this.#attempt('visit', 'That place cannot be shown', async () => this.#hold(await get('place', { row: check.row })));
  }

  /** Visits the answer before or after the one in hand. @param {-1 | 1} step */
  browse(step) {
    const { checks } = this.state;
    const index = (this.check ? checks.indexOf(this.check) : checks.length) + step;
    if (index >= checks.length) this.resume();
    else if (index >= 0) this.visit(checks[index]);
  }

  /** Takes up the place that a picture shows at one of its pixels. @param {Query} pixel */
  pointAt(pixel) {
    if (this.state.blind) return;
    this.#attempt('point', 'That place cannot be checked', async () => {
      const place = await get('pick', pixel);
      if (place) this.#hold(place);
    });
  }

  /** Goes back to the question. */
  resume() {
    this.#attempt('resume', '', async () => this.#hold(null));
  }

  /** @param {'budget' | 'audit' | 'finish'} action @param {string} ifFailed @param {Query} query */
  proceed(action, ifFailed, query = {}) {
    this.#attempt(action, ifFailed, async () => {
      await this.#send(action, query);
      this.aside = null;
    });
  }

  /** Tells the person of a failure. @param {string} outcome @param {unknown} error */
  report(outcome, error) {
    if (!(error instanceof Failure)) throw error;
    this.isStopped = error.isStop;
    this.trouble = error.isStop ? outcome : `${outcome}: ${error.message}`;
    this.#announce();
  }

  /** @param {Place | null} place */
  #hold(place) {
    this.aside = place?.row === this.state.question?.row ? null : place;
  }

  /** @param {State} state */
  #adopt(state) {
    if (state.blind !== this.state.blind) this.#forget();
    this.state = state;
  }

  #forget() {
    this.#undo = [];
    this.aside = null;
  }

  /** The revision lets the program refuse a change from a tab that is behind.
   *  @param {string} action @param {Query} query */
  async #send(action, query) {
    const reply = await post(action, { ...query, revision: this.state.revision });
    this.#adopt(reply);
    return reply;
  }

  /** @param {string} name @param {string} ifFailed @param {() => Promise<void>} steps */
  async #attempt(name, ifFailed, steps) {
    if (this.busyWith || this.isStopped || this.state.stage === 'finished') return;
    this.busyWith = name;
    this.#announce();
    try {
      await steps();
      this.trouble = '';
    } catch (error) {
      this.report(ifFailed, error);
    } finally {
      this.busyWith = '';
      this.#announce();
    }
    if (this.trouble) await this.#poll();
  }

  async #poll() {
    if (this.busyWith || this.state.stage === 'finished') return;
    try {
      const state = await get('state', { since: this.state.revision });
      const isNews = state !== null && state.revision > this.state.revision && !this.busyWith;
      if (isNews) {
        this.#forget();
        this.#adopt(state);
      }
      if (isNews || this.isStopped) {
        this.isStopped = false;
        this.#announce();
      }
    } catch (error) {
      if (!this.isStopped) this.report(this.trouble, error);
    }
  }

  #announce() {
    this.dispatchEvent(new Event('change'));
  }
}
