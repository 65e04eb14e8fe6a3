/** Numbers as people read them. */

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** @param {number} share */
export const percent = (share) => share.toLocaleString('en', { style: 'percent', maximumSignificantDigits: 2 });

/** @param {number} length @param {boolean} isMetric */
export function distance(length, isMetric) {
  const [size, unit] = !isMetric ? [length, length === 1 ? ' unit' : ' units'] : length < 1000 ? [length, ' m'] : [length / 1000, ' km'];
  return size.toLocaleString('en', { maximumSignificantDigits: 2 }) + unit;
}

/** @param {string} path */
export const fileName = (path) => path.replace(/^.*\/(?=.)/, '');
