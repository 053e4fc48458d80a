import { pause } from "./dom.js";

const LONGEST_PAUSE = 5000;

// Calls `attempt(failures)` for as long as the server is unreachable and the result is `wanted`.
// From the second failure on, `say` gets a sentence for the visitor.
export async function retry(attempt, say, wanted) {
  for (let failures = 0; wanted(); failures++) {
    try {
      return await attempt(failures);
    } catch (error) {
      if (error.name !== "Unreachable") throw error;
      if (failures > 0 && wanted()) say(`${error.message} Trying again.`);
      await pause(Math.min(LONGEST_PAUSE, 300 * (failures + 1)));
    }
  }
}
