/** All pictures of the place in hand, kept in step with the work and the toolbar. */
import { reveal, write } from './dom.js';
import { Overview } from './overview.js';
import { Section } from './section.js';
import { View, toLatLng } from './view.js';

/** @import { Position } from './types.js' */
/** @import { Query } from './api.js' */
/** @import { Display } from './display.js' */
/** @import { Work } from './work.js' */

/** Pixels from one cell or point to the next, at first. Cells grow where an image has more detail. */
const SPACING_PIXELS = { raster: 14, scan: 5, points: 24 };
const MOST_CELL_PIXELS = 48;
/** The surroundings are eight times smaller. */
const SURROUNDINGS_ZOOM = -3;
const PAN_PIXELS = 120;
const FRAME_GAP_PIXELS = 2.5;

export class Pictures {
  /** The row that the views were last centred on. @type {number | undefined | null} */
  #row = null;
  #isPointing = false;

  /** @param {Work} work @param {Display} display */
  constructor(work, display) {
    const { kind, spacing, image } = work.scene;
    const detail = kind === 'raster' && image ? Math.min(MOST_CELL_PIXELS, (4 * spacing) / image.spacing) : 0;
    const zoom = Math.max(1, Math.round(Math.log2(Math.max(SPACING_PIXELS[kind], detail) / spacing)));
    this.work = work;
    this.display = display;
    this.close = new View('close', work, zoom).addScaleBar();
    this.section = kind === 'scan' ? new Section(work, this.close) : null;
    this.close.map.invalidateSize();
    this.around = new View('around', work, Math.max(0, zoom + SURROUNDINGS_ZOOM)).addScaleBar();
    this.overview = new Overview(work, this.close);
    L.control.zoom({ position: 'topright' }).addTo(this.close.map);
    this.close.map.on('moveend', () => this.#noteDistance()).on('zoomend', () => this.#mark());
    for (const view of [this.close, this.around, this.section?.view]) {
      view?.map.on('click', (/** @type {L.LeafletMouseEvent} */ { latlng }) => this.#point(view, latlng));
      view?.addEventListener('drawn', () => queueMicrotask(() => this.#showOverview()));
    }
  }

  update() {
    const { place, state, scene } = this.work;
    const { image, detail, surroundings, opacity } = this.display;
    const hasMoved = place?.row !== this.#row;
    const staysPut = !hasMoved || this.#isPointing;
    const centre = staysPut ? null : (place?.at ?? (this.#row === null ? [scene.size[0] / 2, scene.size[1] / 2] : null));
    this.#row = place?.row;
    this.#isPointing = false;
    this.close.cover.setOpacity(image ? opacity : 1);
    this.close.show(image, this.#dated(detail, true), centre);
    this.section?.show(place, this.#dated(detail ?? { paint: scene.colorings[0] }, true) ?? {}, hasMoved);
    this.around.show(image, this.#dated(surroundings, true), centre);
    this.#mark();
    this.#noteDistance();
    this.overview.showChecks();
    if (state.blind) this.overview.show(image, this.#dated(this.display.overview, scene.partial));
    reveal({ home: place !== null, bare: state.blind && !image && scene.kind === 'raster' && place !== null });
  }

  home() {
    const { place } = this.work;
    if (place) [this.close, this.around].forEach((view) => view.centre(place.at));
    this.section?.view.centre([0, 0]);
  }

  /** @param {number} right @param {number} down @param {boolean} isFine by one cell or point */
  pan(right, down, isFine) {
    const { map } = this.close;
    const pixels = isFine ? Math.max(1, this.work.scene.spacing * 2 ** map.getZoom()) : PAN_PIXELS;
    map.panBy([right * pixels, down * pixels], { animate: false });
  }

  /** @param {-1 | 1} steps */
  zoom(steps) {
    this.close.map.setZoom(this.close.map.getZoom() + steps, { animate: false });
  }

  pointAtCentre() {
    this.#point(this.close, this.close.map.getCenter());
  }

  /** The close-up holds still under the person's own click. @param {View} view @param {L.LatLng} spot */
  #point(view, spot) {
    if (this.work.state.blind || this.work.busyWith) return;
    this.#isPointing = view === this.close;
    this.work.pointAt({ row: this.work.place?.row, ...view.pixelAt(spot) });
  }

  /** Adds what else a layer depends on, so that it is drawn again only when that changes.
   *  @param {Query | null} query @param {boolean} followsPlace */
  #dated(query, followsPlace) {
    const { state, scene, place } = this.work;
    const revision = query?.paint === 'after' || query?.paint === 'changes' ? state.revision : undefined;
    return query && { ...query, revision, row: followsPlace && scene.kind !== 'raster' ? place?.row : undefined };
  }

  /** The program draws one tile at a time, so the overview waits for the pictures of the question. */
  #showOverview() {
    if (![this.close, this.around, this.section?.view].every((view) => view?.isLoaded ?? true)) return;
    const { image, overview } = this.display;
    this.overview.show(overview && this.work.scene.kind === 'raster' ? null : image, this.#dated(overview, this.work.scene.partial));
  }

  #mark() {
    const { place, scene } = this.work;
    const cellPixels = place?.corners.length ? scene.spacing * 2 ** this.close.map.getZoom() : 0;
    // The frame lies just outside the cell, and so covers none of it.
    const frame = place?.corners.map((corner) => /** @type {Position} */ (
      corner.map((value, axis) => value + ((value - place.at[axis]) * 2 * FRAME_GAP_PIXELS) / cellPixels)));
    this.close.mark(place?.at, Math.max(64, 2 * Math.round(cellPixels) + 40), frame);
    this.around.mark(place?.at, 40);
    this.#caption();
  }

  /** Says so where a picture is too far out to show all that was asked for. */
  #caption() {
    const { mendedZoom, image } = this.work.scene;
    const { detail, surroundings } = this.display;
    const zoom = this.close.map.getZoom();
    const isUnmended = zoom < mendedZoom && detail !== null && detail.paint !== 'before';
    const lack = zoom < (image?.leastZoom ?? 0) ? ' · zoom in to see the image' : isUnmended ? ' · the input; zoom in to see it mended' : '';
    write('close-caption', `Close up${lack}`);
    write('around-caption', `Surroundings${mendedZoom > 0 && surroundings?.paint === 'before' ? ' · the input' : ''}`);
  }

  #noteDistance() {
    const { map, box } = this.close;
    const { place } = this.work;
    const offset = place ? map.latLngToContainerPoint(toLatLng(place.at)).distanceTo(map.getSize().divideBy(2)) : Infinity;
    box.dataset.away = String(offset > 3);
  }
}
