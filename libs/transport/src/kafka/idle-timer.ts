import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';

const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;

/**
 * kafkajs 2.2.4 sets a timer to look at a connection's waiting requests even when there are none, with a negative
 * delay, so every idle connection wakes the process each millisecond. Queueing a request sets the timer anyway.
 */
export function stopIdleTimers(): void {
  RequestQueue.prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}
