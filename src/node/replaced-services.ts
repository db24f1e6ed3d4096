// The option `disposeReplaced`. Say that a reload changes the URL of the service `db`:
//
//  1. The reload makes a new `db`, and from then on new calls use that.
//  2. The calls that are running may still use the old `db`, so we wait until they have ended.
//  3. The old `db` is disposed of. A service that both configs share is left alone.
//
// A reload that fails may have made services too. They go the same way.

import type { ServiceContainer } from '../core/services.js';
import type { Snapshot } from '../core/snapshot.js';
import { emitWarning } from '../errors/warning.js';
import { getMessage } from '../errors/wording.js';

export class ReplacedServices {
  /** The services of each config that a reload has begun with or has read, since the last time that none was running. */
  readonly #containers = new Set<ServiceContainer>();
  #runningReloads = 0;

  constructor(private readonly getCurrent: () => Snapshot) {}

  beginReload(): void {
    this.#runningReloads++;
  }

  /** A reload that is still running may take over any service of the config that it began with, so the last one acts. */
  endReload(...snapshots: (Snapshot | undefined)[]): void {
    for (const snapshot of snapshots) if (snapshot) this.#containers.add(snapshot.services);
    this.#runningReloads--;
    if (this.#runningReloads > 0) return;
    void this.#disposeWhenUnused([...this.#containers]);
    this.#containers.clear();
  }

  async #disposeWhenUnused(containers: readonly ServiceContainer[]): Promise<void> {
    const { services: successor, shared } = this.getCurrent();
    await shared.lifetime.waitForRunningCalls();
    const replaced = new Set(containers.flatMap((container) => container.listInstances()));
    for (const kept of [successor, this.getCurrent().services].flatMap((one) => one.listInstances()))
      replaced.delete(kept);
    const dispose = () =>
      shared.lifetime
        .disposeServices((instance) => replaced.has(instance))
        .catch((error) =>
          emitWarning(`a service that a reload replaced failed to dispose: ${getMessage(error)}`),
        );
    // This is refused once `dispose()` has taken over, which disposes of all services.
    await shared.lifetime.trackServiceWork(dispose).catch(() => {});
  }
}
