/** The last screen: what was written, the summary, and the audit's report. */
import { request } from './api.js';
import { element, reveal, write } from './dom.js';

/** @import { Work } from './work.js' */

/** The program ends soon after this, so all is fetched at once. @param {Work} work */
export async function showResult({ scene, state }) {
  if (element('outcome').textContent) return;
  write('outcome', scene.output ? `The mended map is in ${scene.output}` : 'The assessment is finished');
  write('kept', `Your answers are in ${scene.table}. The program has ended, and you can close this tab.`);
  element('summary').textContent = state.summary;
  element('outcome').focus();
  if (!state.hasReport) return;
  element('report').setAttribute('src', 'report');
  element('save').setAttribute('href', URL.createObjectURL(await (await request('report')).blob()));
  reveal({ report: true, save: true });
}
