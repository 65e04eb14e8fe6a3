/** The header and the notice: how far the work is, whether it is saved, and what went wrong. */
import { element, write } from './dom.js';
import { counted, fileName } from './words.js';

/** @import { Work } from './work.js' */

/** @param {Work} work */
function notice({ isStopped, trouble, scene, state }) {
  if (state.stage === 'finished') return '';
  if (isStopped) {
    return `The program has stopped. ${trouble && `${trouble}. `}Every answer that is listed here is safe in ` +
      `${scene.table}. Run the same command again, and go on at the address that it prints.`;
  }
  if (state.trouble) return `Your answers are saved, but the next question cannot be made: ${state.trouble}. The page keeps trying.`;
  return trouble && `${trouble}. Your earlier answers are safe.`;
}

/** @param {Work} work */
export function showStatus(work) {
  const { state, scene, busyWith } = work;
  const isAudit = state.blind || work.answered('audit') > 0;
  const [done, all] = isAudit ? [work.answered('audit'), state.auditSize] : [work.answered('chosen'), state.budget];
  const own = work.answered('free');
  const sequel = !isAudit && state.auditSize > 0 ? `, then an audit of ${state.auditSize}` : '';
  Object.assign(element('bar'), { max: Math.max(all, 1), value: done });
  write('count', `${done} of ${counted(all, isAudit ? 'audit check' : 'check')}${own > 0 ? ` and ${own} of your own` : ''}${sequel}`);
  write('name', fileName(scene.name));
  document.title = `${fileName(scene.name)} – brdenoise`;

  const saved = `${state.checks.length > 0 ? 'Saved in' : 'Answers go to'} ${fileName(scene.table)}`;
  write('saved', busyWith === 'finish' ? 'Finishing… a large map can take a minute.' : saved);
  element('saved').title = scene.table;
  write('notice', notice(work));
  const main = /** @type {HTMLElement} */ (document.querySelector('main'));
  main.setAttribute('aria-busy', String(busyWith !== ''));
  main.inert = work.isStopped || busyWith === 'finish';
  for (const id of ['budget', 'finish']) element(id).toggleAttribute('disabled', main.inert);
}
