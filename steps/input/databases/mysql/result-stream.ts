import type { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import type { Connection, FieldPacket } from 'mysql2';
import { resultLine } from '../../../../formats/query-result/lines.js';
import { RowSpeller } from './row-speller.js';

const chunkCharacters = 64 * 1024;

/**
 * The lines of a running query. It holds the server back while its reader is behind, and ends only
 * when the server has said that the result is whole.
 */
export class ResultStream extends Readable {
  /** Resolves when the server has sent the result's columns. */
  readonly described: Promise<RowSpeller>;
  private text = '';

  constructor(
    private readonly driver: Connection,
    command: EventEmitter,
    signal: AbortSignal,
  ) {
    super({ signal });
    command.on('error', (error) => this.destroy(error)).on('end', () => this.finish());
    this.described = new Promise((resolve, reject) => {
      this.on('error', reject);
      command.once('fields', (fields: FieldPacket[]) => {
        const speller = new RowSpeller(fields);
        command.on('result', (row) => this.addRow(speller, row));
        resolve(speller);
      });
    });
  }

  override _read(): void {
    this.driver.resume();
  }

  private addRow(speller: RowSpeller, row: unknown[]): void {
    try {
      this.text += resultLine(speller.spell(row));
    } catch (error) {
      this.destroy(error as Error);
    }
    if (this.destroyed) this.driver.pause();
    else if (this.text.length >= chunkCharacters && !this.flush()) this.driver.pause();
  }

  private flush(): boolean {
    const { text } = this;
    this.text = '';
    return this.push(text);
  }

  private finish(): void {
    if (this.destroyed) return;
    this.flush();
    this.push(null);
  }
}
