/** Requests to the program. Their paths are relative, and so carry the page's secret. */

/** @typedef {Record<string, string | number | undefined>} Query */

/** A request that the program refused, or that did not reach it. */
export class Failure extends Error {
  /** @param {string} message @param {number} status of HTTP, or 0 without a reply */
  constructor(message, status) {
    super(message);
    /** Whether the program has stopped; one that was started again has another secret. */
    this.isStop = status === 0 || status === 403;
  }
}

/** @param {string} path @param {Query} query */
export function address(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** @param {string} url */
export async function request(url, method = 'GET') {
  const reply = await fetch(url, { method }).catch(() => {
    throw new Failure('the program does not answer', 0);
  });
  if (!reply.ok) throw new Failure(await reply.text(), reply.status);
  return reply;
}

/** @param {string} path @param {Query} query */
export async function get(path, query = {}) {
  return (await request(address(path, query))).json();
}

/** @param {string} path @param {Query} query */
export async function post(path, query) {
  return (await request(address(path, query), 'POST')).json();
}
