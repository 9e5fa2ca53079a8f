/** Teaches `hardhat test` to use every core, and to leave out the slow suites unless their files are named. */
import { availableParallelism } from "node:os";
import path from "node:path";

import { TASK_TEST_GET_TEST_FILES, TASK_TEST_RUN_MOCHA_TESTS } from "hardhat/builtin-tasks/task-names";
import { subtask } from "hardhat/config";
import { HARDHAT_NETWORK_NAME } from "hardhat/plugins";

/** Fewer files than this are done before the workers have started. */
const FILES_WORTH_WORKERS = 4;
const MAX_JOBS = 8;
/** Those of the installed package, and those that need real Besu. */
const SLOW_SUITES = ["installed", "on-besu"];

interface TestFiles {
  readonly testFiles: readonly string[];
}

subtask(TASK_TEST_GET_TEST_FILES, async ({ testFiles }: TestFiles, { config }, runSuper) => {
  const files = (await runSuper()) as string[];
  if (testFiles.length > 0) return files;
  const slow = SLOW_SUITES.map((suite) => path.join(config.paths.tests, suite, path.sep));
  return files.filter((file) => file.endsWith(".test.ts") && !slow.some((suite) => file.startsWith(suite)));
});

subtask(TASK_TEST_RUN_MOCHA_TESTS, (parameters: TestFiles, { config, network }, runSuper) => {
  const jobs = Number(process.env.QUORATE_TEST_JOBS) || Math.min(availableParallelism(), MAX_JOBS);
  // Workers would share any other network's chain.
  if (jobs > 1 && parameters.testFiles.length >= FILES_WORTH_WORKERS && network.name === HARDHAT_NETWORK_NAME)
    Object.assign(config.mocha, { parallel: true, jobs, require: [path.join(__dirname, "test-worker.cjs")] });
  return runSuper();
});
