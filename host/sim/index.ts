/** `sixgate/sim`: a mesh of real instances of the module in virtual time. */
export type { RadioCounters, Transmission } from "./medium.ts";
export type { Outcome, PerNode } from "./outcome.ts";
export { RADIO_PROFILES, type RadioName, type RadioProfile } from "./radio-profiles.ts";
export type { NodeResult } from "./record.ts";
export type { ScenarioInput } from "./scenario.ts";
export { type SimulationResult, simulate, type Uptake } from "./simulate.ts";
export { grid, type LatticeOptions, line, type RandomOptions, randomGeometric } from "./topology/shapes.ts";
export { loadSurvey } from "./topology/source.ts";
export type { SurveyOptions } from "./topology/survey.ts";
export type { Hop, Point, Topology } from "./topology/topology.ts";
export { VirtualMesh, type VirtualMeshOptions } from "./virtual-mesh.ts";
export type { VirtualNode } from "./virtual-node.ts";
export type { ServerInput, VirtualServer } from "./virtual-server.ts";
