/** Starts the page, and redraws its parts whenever the work or the toolbar changes. */
import { get } from './api.js';
import { Display } from './display.js';
import { write } from './dom.js';
import { bindControls } from './keys.js';
import { Palette } from './palette.js';
import { showPanel } from './panel.js';
import { Pictures } from './pictures.js';
import { showResult } from './result.js';
import { showStatus } from './status.js';
import { Work } from './work.js';

/** Shows the elements whose `data-when` lists the stage. @param {Work} work */
function showStage({ scene, state, aside }) {
  Object.assign(document.body.dataset, { stage: state.stage, kind: scene.kind, blind: state.blind, aside: aside !== null });
  for (const part of document.querySelectorAll('[data-when]')) {
    part.toggleAttribute('hidden', !part.getAttribute('data-when')?.split(' ').includes(state.stage));
  }
}

/** @param {Work} work */
function start(work) {
  showStage(work); // Leaflet measures its boxes, so they must be in view first
  const display = new Display(work.scene);
  const pictures = new Pictures(work, display);
  const palette = new Palette(work);
  const update = () => {
    showStatus(work);
    if (work.busyWith) return;
    showStage(work);
    if (work.state.stage === 'finished') {
      showResult(work);
      return;
    }
    display.blind = work.state.blind;
    pictures.update();
    palette.update();
    showPanel(work);
  };
  work.addEventListener('change', update);
  display.addEventListener('change', update);
  bindControls(work, display, pictures, palette);
  update();
}

try {
  const work = new Work(await get('scene'), await get('state'));
  if (work.state.stage === 'finished') [showStatus, showStage, showResult].forEach((show) => show(work));
  else start(work);
} catch (error) {
  write('count', '');
  write('notice', `The map could not be opened: ${error instanceof Error ? error.message : error}. Reload to try again.`);
}
