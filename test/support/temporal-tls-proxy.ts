import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';

/** Stands before the tests' Temporal, demands a client certificate, and records each call. */
export async function temporalTlsProxy(folder: string) {
  const [certPath, keyPath] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost ' +
    '-addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE';
  execFileSync('openssl', [...request.split(' '), '-out', certPath, '-keyout', keyPath], {
    stdio: 'pipe',
  });
  const [cert, key] = [readFileSync(certPath), readFileSync(keyPath)];

  const ignore = () => {};
  const calls = [];
  const upstream = connect(`http://${inject('temporalAddress')}`).on('error', ignore);
  const server = createSecureServer({ cert, key, ca: cert, requestCert: true });
  server.on('stream', (stream, headers) => {
    calls.push({ method: headers[':path'].split('/').at(-1), key: headers.authorization });
    const onward = upstream.request({ ...headers, ':scheme': 'http' });
    let trailers = {};
    onward.on('error', ignore).on('trailers', (received) => {
      trailers = received;
    });
    onward.on('response', (response) => {
      if (stream.destroyed) return;
      if ('grpc-status' in response) return stream.respond(response, { endStream: true });
      stream.respond(response, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers(trailers));
      onward.pipe(stream);
    });
    stream.on('error', ignore).on('close', () => onward.destroy());
    stream.pipe(onward);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    upstream.destroy();
    server.close();
  });

  return {
    calls,
    env: {
      TEMPORAL_ADDRESS: `127.0.0.1:${server.address().port}`,
      TEMPORAL_TLS_SERVER_NAME: 'localhost',
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: certPath,
      TEMPORAL_TLS_CLIENT_CERT_PATH: certPath,
      TEMPORAL_TLS_CLIENT_KEY_PATH: keyPath,
    },
  };
}
