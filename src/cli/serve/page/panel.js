/** The side panel: what is being asked, what is known of the place, and the answers so far. */
import { button, classLabel, element, make, refill, reveal, write } from './dom.js';
import { counted, fileName } from './words.js';

/** @import { Work } from './work.js' */

/** The step, the prompt and a line of advice. @param {Work} work @returns {[string, string, string]} */
function wording(work) {
  const { state, scene, check, aside } = work;
  const prompt = 'What is at the mark?';
  if (check) return [`Answer ${state.checks.indexOf(check) + 1}`, prompt, 'Saved. Choose another class to change it.'];
  if (aside) return ['Your own check', prompt, 'It costs no budget, and mends the map like any answer.'];
  const hasClasses = state.classes.length > 0;
  const first = hasClasses ? 'Press the key of its true class, or click the class.' : 'This map has no classes yet. Add the first.';
  const tip = state.checks.length === 0 ? first : state.blind ? 'Judge the place itself. Skip it only if you must.' : 'See an error elsewhere? Click it, and give its class.';
  switch (state.stage) {
    case 'review':
      return [`Check ${work.answered('chosen') + 1} of ${state.budget}`, prompt, tip];
    case 'audit':
      return [`Audit ${work.answered('audit') + 1} of ${state.auditSize}`, prompt, tip];
    case 'reviewed':
      return ['Review', work.answered('chosen') < state.budget ? 'No place is left to ask about' : 'All checks are done',
        'Look over the map, and click any error that is left. ' + (state.auditSize > 0
          ? `The audit then measures its accuracy at ${counted(state.auditSize, 'random place')}; the map no longer changes once that begins.`
          : `Finishing writes ${fileName(scene.output ?? '')}.`)];
    default:
      return ['Audit', 'The audit is complete', 'You can still change an answer. Finishing shows the report.'];
  }
}

/** @param {Work} work */
function showHistory(work) {
  const { state: { checks, classes }, check: inHand } = work;
  const rows = checks.map((check, index) =>
    button(() => work.visit(check), check === inHand, make('small', '', String(index + 1)),
      ...classLabel(classes.find(({ value }) => value === check.answer)),
      make('small', '', check.kind === 'free' ? 'your own' : '')));
  const current = inHand && rows[checks.indexOf(inHand)];
  // One stop for Tab, however many there are; [ and ] reach the others.
  for (const row of rows) row.tabIndex = row === (current ?? rows.at(-1)) ? 0 : -1;
  const list = element('history');
  refill(list, rows.reverse());
  list.scrollTop = current ? current.offsetTop - list.offsetTop - list.clientHeight / 2 : 0;
}

/** @param {Work} work */
export function showPanel(work) {
  const { state, place, check, aside, kind } = work;
  wording(work).forEach((text, line) => write(['step', 'prompt', 'advice'][line], text));
  const awaitsAudit = state.stage === 'reviewed' && state.auditSize > 0;
  const isPaused = !place && !state.trouble;
  const wasPaused = element('classes').hidden;
  reveal({
    begin: isPaused && awaitsAudit, done: isPaused && !awaitsAudit, more: isPaused && state.stage === 'reviewed',
    classes: place !== null, other: place !== null, place: place !== null, back: aside !== null,
    skip: place !== null && kind !== 'free', remove: check?.kind === 'free', unanswered: state.checks.length === 0,
  });
  element('undo').toggleAttribute('disabled', state.checks.length === 0);
  if (isPaused && !wasPaused) element(awaitsAudit ? 'begin' : 'done').focus();
  element('facts').replaceChildren(...(place?.facts ?? []).flatMap(([name, text]) => [make('dt', '', name), make('dd', '', text)]));
  showHistory(work);
}
