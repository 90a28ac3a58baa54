/** Everything that the module exports. docs/library.md describes each call. */
export { features, input, version } from "./about";
export { configure, linkDown, linkUp, multicast, receive, restore, start, stop, timeout } from "./coordinator";
