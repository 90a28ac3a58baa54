import { describe, expect, test } from "vitest";
import { parseSurvey } from "../../host/sim/topology/survey.ts";
import { decodeText } from "../../host/text.ts";

const LINKS = "from,to,loss\nhall,café,0.1\ncafé,yard,0.25\n";
const read = (text, options) => parseSurvey(text, "site.csv", options);

describe("a survey of links", () => {
  test("a link works both ways unless the other way has its own row", () => {
    expect(read(`${LINKS}yard,café,0.5\n`)).toEqual({
      names: ["hall", "café", "yard"],
      hops: [
        [{ to: 1, loss: 0.1 }],
        [
          { to: 2, loss: 0.25 },
          { to: 0, loss: 0.1 },
        ],
        [{ to: 1, loss: 0.5 }],
      ],
    });
  });

  test("without a column for it, every link has the default loss", () => {
    expect(read("from,to\na,b\n", { loss: 0.2 }).hops[0]).toEqual([{ to: 1, loss: 0.2 }]);
  });

  test("a delivery ratio may stand in place of the loss", () => {
    expect(read("source,target,PRR\na,b,0.75\n").hops[0]).toEqual([{ to: 1, loss: 0.25 }]);
  });

  test("any node can be the gateway", () => {
    const { names, hops } = read(LINKS, { gateway: "yard" });
    expect([names, hops[0]]).toEqual([["yard", "café", "hall"], [{ to: 1, loss: 0.25 }]]);
  });

  test.each([
    ["semicolons and decimal commas", "from;to;loss\nhall;café;0,1\ncafé;yard;0,25\n"],
    ["tabs", LINKS.replaceAll(",", "\t")],
    ["a separator line", `sep=;\n${LINKS.replaceAll(",", ";")}`],
    ["a title above the header", `Survey of the 5" masts, May\n,,\n${LINKS}`],
    ["empty rows and columns", "\n,from,to,loss,\n,,,,\n,hall,café,0.1,\n\n,café,yard,0.25,\n,,,,\n"],
    ["other letter case and spaces", "From, TO, Loss\n hall , café , 0.1\ncafé, yard, 0.25"],
    ["quotes", '"from","to","loss"\n"hall","café","0,1"\n"café","yard","0.25"\n'],
    ["percentages in cells", "from,to,loss\nhall,café,10%\ncafé,yard,25 %\n"],
    ["a percentage in the heading", "from,to,Loss (%)\nhall,café,10\ncafé,yard,25\n"],
    ["other columns in another order", 'loss,note,to,from\n0.1,"a\nwall",café,hall\n0.25,,yard,café\n'],
    ["a name spelled two ways", "from,to,loss\nhall,café,0.1\nCAFÉ.\u00a0,yard,0.25\n"],
    ["decomposed accents", LINKS.normalize("NFD")],
    ["a byte order mark and CRLF", decodeText(Buffer.from(`\ufeff${LINKS.replaceAll("\n", "\r\n")}`))],
    ["UTF-16", decodeText(Buffer.from(`\ufeff${LINKS}`, "utf16le"))],
  ])("a file with %s reads like a clean one", (_, text) => {
    expect(read(text)).toEqual(read(LINKS));
  });
});

describe("a survey of positions", () => {
  test("nodes within range are linked", () => {
    const { hops } = read("Name,X (m),y_m\na,0,0\nb,30,40\nc,60,80\n", { range: 50 });
    expect(hops.map((each) => each.length)).toEqual([1, 2, 1]);
  });

  test("degrees become metres: at 60 north, a thousandth of a degree east is 56", () => {
    expect(() => read("id,lat,lon\na,60,10\nb,60,10.001\n")).toThrow("a range of 56 connects every node");
  });
});

test.each([
  ["", "site.csv: no header row found"],
  ["a1,b1,0.1\n", "site.csv: no header row found"],
  ["from,to\n", "site.csv: there are no rows below the header"],
  ["Title\nfrom,to,loss\n\na,b,30\n", 'site.csv:4: loss is "30"; write from 0 to 1, or from 0% to 100%'],
  ["from,to,loss\na,b,high\n", 'site.csv:2: loss is "high"; write a plain number'],
  ["from,to,loss\na,b,0,1\n", "site.csv:2: the row has more cells than the header"],
  ["from,to\na,\n", "site.csv:2: the to cell is empty"],
  ["from,to,loss\na,b,\n", "site.csv:2: the loss cell is empty"],
  ["name,x,y\na,0,0\nb,1,1\nTotal,1,1\n", 'site.csv:4: "Total" looks like no node'],
  ['from,to\n"a,b\n', "a quoted cell is not closed"],
  ["from,to\na,b\na,a\n", 'site.csv:3: "a" is linked to itself'],
  ["from,to\na,b\na,b\n", 'site.csv:3: the link from "a" to "b" is listed twice'],
  ["from,to\na,b\nc,d\n", 'disconnected: 2 of 4 nodes cannot be reached from "a" ("c", "d")'],
  ["from,to,loss\na,b,1\n", "disconnected: 1 of 2 nodes"],
  ["name,x,y\na,0,0\nb,0,70\n", '("b"); a range of 70 connects every node'],
  ["name,x,y\na,0,0\na,0,1\n", 'site.csv:3: "a" is listed twice'],
  ['name,x,y\na,0,0\nb,"1,250",0\n', 'site.csv:3: x is "1,250", which has two readings'],
  ["name,lat,lon\na,0,0\nb,91,0\n", "site.csv:3: latitude is 91"],
  [`x,y\n${"0,0\n".repeat(5001)}`, "a mesh of 5001 nodes cannot be simulated"],
])("bad survey %#: the message names the cause", (text, message) => {
  expect(() => read(text, { range: 50 })).toThrow(message);
});
