/** Finding and making elements. Text is only ever set as text, so markup in a name stays inert. */

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Sets an element's text, and hides it if there is none. @param {string} id @param {string} text */
export function write(id, text) {
  const target = element(id);
  if (target.textContent !== text) target.textContent = text;
  target.hidden = text === '';
}

/** @param {Record<string, boolean>} shown whether to show the element of each id */
export function reveal(shown) {
  for (const [id, isShown] of Object.entries(shown)) element(id).hidden = !isShown;
}

/** @param {() => void} action @param {boolean} isPressed @param {(Node | string)[]} children */
export function button(action, isPressed, ...children) {
  const made = make('button', '', ...children);
  made.setAttribute('aria-pressed', String(isPressed));
  made.onclick = action;
  return made;
}

/** Replaces a list, and keeps the keyboard's place in it. @param {Element} list @param {HTMLElement[]} items */
export function refill(list, items) {
  const focused = [...list.children].findIndex((item) => item === document.activeElement);
  list.replaceChildren(...items);
  items[focused]?.focus({ preventScroll: true });
}

/** @param {import('./types.js').MapClass | undefined} shown none stands for a skip */
export function classLabel(shown) {
  const swatch = make('span', 'swatch');
  swatch.style.background = shown?.color ?? 'none';
  const label = make('span', 'label', shown?.name ?? 'Skipped');
  label.title = shown?.name ?? '';
  return [swatch, label];
}
