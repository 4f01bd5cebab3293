/** Work with state, which stays in one thread. It is the result of the task that makes it. */
export interface Resident<Order, Answer> {
  /** One at a time. Each must be short, since others share the thread. */
  step(order: Order): Promise<Answer>;
  close(): void;
}
