import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { afterAll, afterEach, beforeAll } from 'vitest';

/**
 * A handler that serves content. By default it gives ranges and an ETag, and honours conditions.
 * `headers` replace the ETag. `send` writes the body, and so can cut it short.
 */
export function serving(content, options = {}) {
  const bytes = Buffer.from(content);
  const {
    ranges = true,
    conditions = true,
    headers = { etag: `"${createHash('sha1').update(bytes).digest('hex')}"` },
    send = (response, body) => response.end(body),
  } = options;
  return (request, response) => {
    const { range = '', 'if-match': etag, 'if-unmodified-since': since } = request.headers;
    const stale = (etag && etag !== headers.etag) || (since && since !== headers['last-modified']);
    if (conditions && stale) return response.writeHead(412).end();
    const [first, last] = (ranges && range.match(/\d+/g)?.map(Number)) || [];
    if (first >= bytes.length) return response.writeHead(416).end();
    const body = first === undefined ? bytes : bytes.subarray(first, last + 1);
    const place = `bytes ${first}-${first + body.length - 1}/${bytes.length}`;
    response.writeHead(first === undefined ? 200 : 206, {
      ...headers,
      ...(first !== undefined && { 'content-range': place }),
      ...(!headers['transfer-encoding'] && { 'content-length': body.length }),
    });
    send(response, body);
  };
}

export const answering =
  (status, headers = {}, body = '') =>
  (_request, response) =>
    response.writeHead(status, headers).end(body);

/** A web server on loopback that records its requests, and is emptied after each test. */
export function useWebServer(tls?) {
  const routes = new Map();
  const web = {
    origin: '',
    requests: [],
    /** Each handler answers one request, and the last answers all that follow. Returns the URL. */
    route(path, ...handlers) {
      routes.set(path, handlers);
      return web.origin + path;
    },
    put: (path, content, options?) => web.route(path, serving(content, options)),
  };
  function handle(request, response) {
    web.requests.push({ url: request.url, at: performance.now(), ...request.headers });
    const handlers = routes.get(decodeURI(request.url)) ?? [answering(404)];
    (handlers.length > 1 ? handlers.shift() : handlers[0])(request, response);
  }
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    web.origin = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  });
  afterEach(() => {
    routes.clear();
    web.requests.length = 0;
  });
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });
  return web;
}
