/** The few steps that ask before they act: a new class, the budget, and finishing early. */
import { element, input, write } from './dom.js';
import { counted, fileName } from './words.js';

/** @import { Work } from './work.js' */

/** How many more checks the budget's dialog proposes. */
const MORE_CHECKS = 25;

/**
 * @param {string} title @param {string} text @param {string} verb
 * @param {{type: string, value: string, min?: string} | null} field
 * @returns {Promise<string | null>} what was typed; null if the person cancels
 */
function ask(title, text, verb, field) {
  const dialog = /** @type {HTMLDialogElement} */ (element('ask'));
  const box = Object.assign(input('ask-input'), { hidden: !field, disabled: !field }, field);
  write('ask-title', title);
  write('ask-text', text);
  write('ask-yes', verb);
  dialog.returnValue = '';
  dialog.showModal();
  if (field) box.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      element('ask-choices').replaceChildren();
      resolve(dialog.returnValue === 'yes' ? box.value.trim() : null);
    };
  });
}

/** A name that is not listed becomes a class only after a second look. @param {Work} work */
export async function askForClass(work) {
  const { place, state: { classes } } = work;
  if (!place) return;
  element('ask-choices').replaceChildren(...classes.map(({ name }) => new Option(name)));
  const name = await ask('Find or add a class', 'Type the class of the marked place.', 'Answer', { type: 'text', value: '' });
  if (!name) return;
  const listed = classes.find((item) => item.name === name) ?? classes.find((item) => item.name.toLowerCase() === name.toLowerCase());
  const isWanted = listed ?? await ask(`Add “${name}” as a new class?`, 'The map has no class of that name.', 'Add it and answer', null);
  if (isWanted === null || place.row !== work.place?.row) return;
  if (listed) work.answer(listed.value);
  else await work.answerByName(name);
}

/** @param {Work} work */
export async function askForBudget(work) {
  const done = work.answered('chosen');
  const budget = await ask('How many checks in all?', `You have answered ${done}. Set it to ${done} to end the checks here.`,
    'Set the budget', { type: 'number', min: String(done), value: String(work.state.budget + MORE_CHECKS) });
  if (budget !== null) work.proceed('budget', 'The budget was not changed', { budget });
}

/** @param {Work} work */
export async function askToFinish(work) {
  const { state, scene } = work;
  const checksLeft = state.stage === 'review' ? state.budget - work.answered('chosen') : 0;
  const left = checksLeft + (state.stage === 'audited' ? 0 : state.auditSize - work.answered('audit'));
  const outcome = scene.output ? `This writes ${fileName(scene.output)}` : 'This makes the report';
  const text = `${outcome} from the answers so far. You can go on later, by running the same command again.`;
  const title = left > 0 ? `Finish with ${counted(left, 'question')} left?` : 'Finish?';
  if ((await ask(title, text, 'Finish', null)) !== null) finish(work);
}

/** @param {Work} work */
export function finish(work) {
  work.proceed('finish', 'The work could not be finished');
}
