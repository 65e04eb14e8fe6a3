/** The whole map, with the checks so far, the part that is in view, and how much has changed. */
import { get } from './api.js';
import { write } from './dom.js';
import { View, toLatLng } from './view.js';
import { percent } from './words.js';

/** @import { Query } from './api.js' */
/** @import { Work } from './work.js' */

export class Overview {
  #checks = L.layerGroup();
  #measured = -1;

  /** @param {Work} work @param {View} close */
  constructor(work, close) {
    this.work = work;
    this.view = new View('whole', work, 0, { zoomSnap: 0, minZoom: -2, dragging: false, scrollWheelZoom: false, touchZoom: false, boxZoom: false });
    const { map, image, cover } = this.view;
    // One tile holds it all, so that an answer costs little to show.
    const bounds = L.latLngBounds([0, 0], toLatLng(work.scene.size));
    for (const layer of [image, cover]) L.setOptions(layer, { bounds, minNativeZoom: 0, maxNativeZoom: 0 });
    const fit = () => map.fitBounds(bounds, { animate: false, padding: [4, 4] });
    map.on('resize', fit);
    fit();
    this.#checks.addTo(map);
    const frame = L.rectangle(close.map.getBounds(), { color: '#fff', weight: 1.5, fill: false, interactive: false }).addTo(map);
    close.map.on('moveend resize', () => frame.setBounds(close.map.getBounds()));
    map.on('click', (/** @type {L.LeafletMouseEvent} */ { latlng }) => close.centre([latlng.lng, -latlng.lat]));
  }

  showChecks() {
    const { state, place } = this.work;
    this.#checks.clearLayers();
    for (const { at, answer } of state.checks) {
      const fillColor = state.classes.find(({ value }) => value === answer)?.color ?? '#888';
      this.#checks.addLayer(L.circleMarker(toLatLng(at), { radius: 3, weight: 1, color: '#fff', fillColor, fillOpacity: 1, interactive: false }));
    }
    this.view.mark(place?.at, 32);
  }

  /** @param {Query | null} image @param {Query | null} cover */
  async show(image, cover) {
    const { blind, revision } = this.work.state;
    this.view.show(image, cover, null);
    const isLarge = this.work.scene.mendedZoom > 0;
    if (blind || isLarge) write('changes', blind ? '' : 'This is the input. So large a map is mended only close up, until you finish.');
    if (blind || isLarge || revision === this.#measured) return;
    this.#measured = revision;
    const shares = await get('changes').catch(() => null); // the tiles report any failure
    if (!shares || this.work.state.blind) return;
    const lately = shares.lately > 0 ? ` The last answer changed ${percent(shares.lately)}.` : '';
    const extent = shares.all > 0 ? `About ${percent(shares.all)} of the map differs` : 'The map hardly differs';
    write('changes', `${extent} from the input.${lately}`);
  }
}
