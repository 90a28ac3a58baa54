// Loaded into the daemon. On SIGWINCH it collects the garbage and prints the bytes that are still in use.
process.on("SIGWINCH", () => {
  // The first collection only marks buffers to be freed.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  console.error(JSON.stringify({ live: heapUsed + external, resident: rss }));
});
