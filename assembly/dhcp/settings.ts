/** The configuration of client and relay. Options that never change come from the host ready to send. */
import { DHCP_TEMPLATES_SIZE, DhcpConfig, Section, Template } from "../generated/boundary";
import { putBytes } from "../node/output";
import { loadSection } from "../node/stored";
import { addressOf } from "../wire/bytes";
import { areOptionsWhole, findOption, Option } from "../wire/options";

export const settings = changetype<DhcpConfig>(memory.data(DhcpConfig.SIZE, 4));

const TEMPLATES = memory.data(DHCP_TEMPLATES_SIZE);
let templatesEnd: usize = 0;

export function loadSettings(): void {
  loadSection(Section.Dhcp, addressOf(settings), DhcpConfig.SIZE);
  const end = TEMPLATES + loadSection(Section.DhcpTemplates, TEMPLATES, DHCP_TEMPLATES_SIZE);
  if (areOptionsWhole(TEMPLATES, end)) templatesEnd = end;
}

export function findTemplate(template: Template): Option | null {
  return findOption(TEMPLATES, templatesEnd, template);
}

export function putTemplate(template: Template): void {
  const found = findTemplate(template);
  if (found) putBytes(found.body, found.length);
}
