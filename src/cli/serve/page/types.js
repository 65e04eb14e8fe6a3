/** What the server sends; describe.c writes it. Positions are in the plane of plane.h. */

/** @typedef {[number, number]} Position rightwards and downwards */
/** @typedef {'chosen' | 'audit' | 'free'} Kind */
/** @typedef {{value: number, name: string, color: string, numbered: boolean}} MapClass */
/** @typedef {{row: number, kind: Kind, answer: number | null, at: Position}} Check null is a skip */

/**
 * @typedef {object} Scene what never changes
 * @property {string} name
 * @property {'raster' | 'scan' | 'points'} kind
 * @property {Position} size
 * @property {number} spacing between cells or points
 * @property {number} unit the true length of the plane's unit
 * @property {boolean} metric whether that length is in metres
 * @property {boolean} partial whether only the group or the file of the place in hand is shown
 * @property {number} mendedZoom further out than this, the classes are the input's
 * @property {string[]} colorings what points can be shown by, besides their class
 * @property {{bands: string[], shown: number[], spacing: number, leastZoom: number} | null} image
 * @property {string} table the file of answers
 * @property {string | null} output null where no map is written
 */

/**
 * @typedef {object} Place
 * @property {number} row
 * @property {Position} at
 * @property {Position[]} corners of a cell
 * @property {[string, string][]} facts
 * @property {number | null} before the input's class; null while the page is blind
 * @property {number | null} after the class with all answers so far, likewise
 */

/**
 * @typedef {object} State
 * @property {number} revision grows with every change
 * @property {'review' | 'reviewed' | 'audit' | 'audited' | 'finished'} stage
 * @property {boolean} blind
 * @property {number} budget
 * @property {number} auditSize
 * @property {MapClass[]} classes
 * @property {Check[]} checks in the order of asking; while blind, only the audit's
 * @property {Place | null} question
 * @property {string} trouble why the next question could not be made, or ''
 * @property {string} summary once finished
 * @property {boolean} hasReport
 */

export {};
