import { constant, type Definition, enumeration, struct } from "./dsl.ts";

/** A trace is a TraceHeader, then records in the order in which things crossed the boundary. */
export const trace: readonly Definition[] = [
  constant("TRACE_MAGIC", '"SGTR"', 0x52544753),
  constant("TRACE_VERSION", "", 1),

  struct("TraceHeader", "", {
    magic: "u32",
    version: "u16",
    interfaceVersion: "u16",
    features: ["u32", "Of the module that was traced: 0 is the lite one."],
  }),

  struct("TraceRecord", "Followed by `length` bytes.", {
    type: "u8",
    tag: "u8",
    link: "u8",
    length: "u16",
    value: "time",
  }),

  enumeration("TraceType", "checksum() is a pure function, and is not recorded.", {
    Call: [1, "tag: a Call; the bytes: what was put at input()."],
    Return: [2, "value: the Result of configure() or restore(), and 0 for the others."],
    Now: [3, "value: what now() answered."],
    Random: [4, "value: what random() answered."],
    Send: 5,
    Event: [6, "tag: the EventKind."],
    Timer: [7, "value: the deadline."],
  }),

  enumeration(
    "Call",
    "An export. A length argument is the number of the record's bytes, which are cut at MAX_PACKET + 1.",
    {
      Configure: 1,
      Restore: [2, "value: downtimeS."],
      Start: [3, "value: secondsSince2000."],
      LinkUp: 4,
      LinkDown: 5,
      Receive: 6,
      Multicast: 7,
      Timeout: 8,
      Stop: [9, "value: release."],
    },
  ),
];
