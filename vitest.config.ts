import { defineConfig } from "vitest/config";

// The timeouts only end a hang: no test measures time.
export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
          exclude: ["test/interop/**", "test/boards/**"],
          setupFiles: ["test/support/traces.ts"],
          testTimeout: 120_000,
        },
      },
      {
        // These mostly wait for protocol timers, so more of them than cores run at once.
        test: {
          name: "interop",
          include: ["test/interop/**/*.test.ts"],
          testTimeout: 180_000,
          hookTimeout: 120_000,
          maxWorkers: 4,
          sequence: { groupOrder: 1 },
        },
      },
      {
        test: {
          name: "boards",
          include: ["test/boards/**/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 600_000,
          maxWorkers: 2,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
