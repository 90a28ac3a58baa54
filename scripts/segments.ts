import type binaryen from "assemblyscript/binaryen";

export interface Segment {
  readonly offset: number;
  readonly data: ArrayBuffer;
}

/** Binaryen has these, but its type declarations still give them their earlier names. */
interface WithSegments {
  getNumDataSegments(): number;
  getDataSegmentByIndex(index: number): number;
  getDataSegmentInfo(segment: number): Segment;
}

/** Before optimisation, every memory.data block is a segment of its own. */
export function segmentsOf(module: binaryen.Module): Segment[] {
  const source = module as unknown as WithSegments;
  return Array.from({ length: source.getNumDataSegments() }, (_, index) =>
    source.getDataSegmentInfo(source.getDataSegmentByIndex(index)),
  );
}
