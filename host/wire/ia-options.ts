/** Identity associations and the leases inside them (RFC 8415 §21.4–21.6, §21.21, §21.22, RFC 8947 §11). */
import * as basic from "./basic-options.ts";
import { OptionCode } from "./codes.ts";
import { type Codec, type Context, type Fields, many, one, readOptions, report, writeOptions } from "./container.ts";
import type { Reader } from "./cursor.ts";
import * as extension from "./extension-options.ts";
import type { IaAddress, IaLl, IaNa, IaPd, IaPrefix, IaTa, LinkLayerBlock } from "./types.ts";

const status = one(OptionCode.status, basic.status);

function readLifetimes(reader: Reader, context: Context): { preferred: number; valid: number } {
  const [preferred, valid] = [reader.u32(), reader.u32()];
  if (preferred > valid) report(context, `the preferred lifetime ${preferred} is above the valid lifetime ${valid}`);
  return { preferred, valid };
}

const iaAddress: Codec<IaAddress> = {
  read: (reader, context) =>
    readOptions(
      reader,
      <IaAddress>{ address: reader.address(), ...readLifetimes(reader, context) },
      { status },
      context,
    ),
  write: (writer, value, context) =>
    writeOptions(writer.address(value.address).u32(value.preferred).u32(value.valid), value, { status }, context),
};

const prefixFields: Fields<IaPrefix, "prefix" | "preferred" | "valid"> = {
  excluded: one(OptionCode.prefixExclude, extension.prefixExclude),
  status,
};

const iaPrefix: Codec<IaPrefix> = {
  read(reader, context) {
    const lifetimes = readLifetimes(reader, context);
    const length = extension.readPrefixLength(reader);
    return readOptions<IaPrefix>(
      reader,
      { prefix: `${reader.address()}/${length}`, ...lifetimes },
      prefixFields,
      context,
    );
  },
  write(writer, value, context) {
    const { bytes, length } = extension.splitPrefix(value.prefix);
    writeOptions(writer.u32(value.preferred).u32(value.valid).u8(length).bytes(bytes), value, prefixFields, context);
  },
};

const linkLayerBlock: Codec<LinkLayerBlock> = {
  read(reader, context) {
    const hardwareType = reader.u16();
    const address = extension.formatLinkLayer(reader.view(reader.u16()));
    const block = { hardwareType, address, extraAddresses: reader.u32(), valid: reader.u32() };
    return readOptions<LinkLayerBlock>(reader, block, { status }, context);
  },
  write(writer, value, context) {
    writer.u16(value.hardwareType).sized(() => writer.bytes(extension.parseLinkLayer(value.address)));
    writeOptions(writer.u32(value.extraAddresses).u32(value.valid), value, { status }, context);
  },
};

/** An IA that starts with its IAID, T1 and T2. */
function renewable<Ia extends IaNa | IaPd | IaLl>(fields: Fields<Ia, "iaid" | "t1" | "t2">): Codec<Ia> {
  return {
    read(reader, context) {
      const ia = { iaid: reader.u32(), t1: reader.u32(), t2: reader.u32() } as Ia;
      if (ia.t2 > 0 && ia.t1 > ia.t2) report(context, `T1 ${ia.t1} is above T2 ${ia.t2}`);
      return readOptions(reader, ia, fields, context);
    },
    write: (writer, ia, context) => writeOptions(writer.u32(ia.iaid).u32(ia.t1).u32(ia.t2), ia, fields, context),
  };
}

const addressFields: Fields<IaTa, "iaid"> = {
  addresses: many(OptionCode.iaAddress, iaAddress),
  preferredPrefixes: one("preferredPrefix", extension.preferredPrefixes),
  status,
};

export const iaNa = renewable<IaNa>(addressFields);

export const iaTa: Codec<IaTa> = {
  read: (reader, context) => readOptions<IaTa>(reader, { iaid: reader.u32() }, addressFields, context),
  write: (writer, ia, context) => writeOptions(writer.u32(ia.iaid), ia, addressFields, context),
};

export const iaPd = renewable<IaPd>({
  prefixes: many(OptionCode.iaPrefix, iaPrefix),
  domainSuffix: one("domainSuffix", basic.name),
  status,
});

export const iaLl = renewable<IaLl>({
  blocks: many(OptionCode.linkLayerAddress, linkLayerBlock),
  quadrants: one(OptionCode.slapQuadrant, extension.quadrants),
  status,
});
