import { CsvError, parse } from "csv-parse/sync";
import { showValue } from "../../config/values.ts";
import { UsageError } from "../../errors.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** How far down a header is looked for. */
const HEADER_LINES = 50;

/** For each column that a table needs or may have, the headings that mean it: lower case, letters only. */
export type Headings = Readonly<Record<string, readonly string[]>>;

export interface TableKind {
  readonly required: Headings;
  readonly optional?: Headings;
}

/** One row of a table, whose cells are asked for by column. */
export class Row {
  constructor(
    private readonly place: string,
    private readonly cells: readonly string[],
    private readonly header: Header,
  ) {}

  error(problem: string): UsageError {
    return new UsageError(`${this.place}: ${problem}`);
  }

  inHeader(column: string): boolean {
    return this.header.columns.has(column);
  }

  has(column: string): boolean {
    return this.#cell(column) !== "";
  }

  text(column: string): string {
    if (!this.has(column)) throw this.error(`the ${column} cell is empty; fill it in or remove the row`);
    return this.#cell(column);
  }

  /** Takes a decimal point or a decimal comma, but does not guess at 1,234. */
  number(column: string, text = this.text(column)): number {
    const plain = text.replace("\u2212", "-");
    if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(plain) && this.header.delimiter === ",") {
      throw this.error(
        `${column} is ${showValue(text)}, which has two readings; write it with a decimal point or none`,
      );
    }
    if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?$/i.test(plain)) {
      throw this.error(`${column} is ${showValue(text)}; write a plain number, such as 1250.5`);
    }
    return Number(plain.replace(",", "."));
  }

  /** From 0 to 1. It is a percentage where the cell or its heading says so. */
  share(column: string): number {
    const text = this.text(column);
    const heading = this.header.cells[this.header.columns.get(column) ?? -1] ?? "";
    const whole = text.endsWith("%") || /%|percent/i.test(heading) ? 100 : 1;
    const share = this.number(column, text.replace(/\s*%$/, "")) / whole;
    if (share < 0 || share > 1)
      throw this.error(`${column} is ${showValue(text)}; write from 0 to 1, or from 0% to 100%`);
    return share;
  }

  #cell(column: string): string {
    return this.cells[this.header.columns.get(column) ?? -1] ?? "";
  }
}

interface Header {
  readonly cells: readonly string[];
  readonly columns: ReadonlyMap<string, number>;
  readonly delimiter: string;
}

/**
 * Reads a table as a spreadsheet saves it. The header is the first line that has the columns of one of `kinds`: that
 * settles the delimiter too, and passes over any title above it. Returns nothing if there is no such line.
 */
export function readTable<Kind extends TableKind>(
  text: string,
  file: string,
  kinds: readonly Kind[],
): { kind: Kind; rows: Row[] } | undefined {
  const lines = text.split(/\r\n|\r|\n/);
  for (const [index, line] of lines.slice(0, HEADER_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const cells = line.split(delimiter);
      const kind = kinds.find(({ required }) => findColumns(cells, required).size === Object.keys(required).length);
      if (!kind) continue;
      const header = { cells, delimiter, columns: findColumns(cells, { ...kind.required, ...kind.optional }) };
      // Empty lines in place of the title and the header keep the line numbers right.
      return { kind, rows: readRows("\n".repeat(index + 1) + lines.slice(index + 1).join("\n"), file, header) };
    }
  }
  return undefined;
}

function findColumns(cells: readonly string[], headings: Headings): Map<string, number> {
  // "X (m)", "x_m" and "Loss %" are "x", "x" and "loss".
  const bare = cells.map((cell) => cell.toLowerCase().replace(/[([].*|[ _](m|percent)\b|[^a-z0-9]/g, ""));
  const found = Object.entries(headings).map(([column, spellings]): [string, number] => [
    column,
    bare.indexOf(spellings.find((spelling) => bare.includes(spelling)) ?? column),
  ]);
  return new Map(found.filter(([, index]) => index >= 0));
}

function readRows(body: string, file: string, header: Header): Row[] {
  const rows: Row[] = [];
  const keep = (record: string[], { lines }: { lines: number }) => {
    const cells = record.map((cell) =>
      cell
        .normalize("NFKC")
        .replace(/[\s\p{Cc}]+/gu, " ")
        .trim(),
    );
    const row = new Row(`${file}:${lines}`, cells, header);
    if (cells.slice(header.cells.length).some((cell) => cell !== "")) {
      throw row.error(
        `the row has more cells than the header; put quotes around a cell that holds ${showValue(header.delimiter)}`,
      );
    }
    if (cells.some((cell) => cell !== "")) rows.push(row);
    return null;
  };
  try {
    parse(body, {
      delimiter: header.delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UsageError(`${file}:${error.lines}: a quoted cell is not closed properly; check the quotation marks`);
  }
  return rows;
}
