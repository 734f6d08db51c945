const samples = new Map<unknown, object>();

/**
 * For a class that hot loops use and of which no object outlives a batch. `freeDeadArrays` would make V8 forget its
 * shape, and throw away all the code compiled for it. Give an empty object, and a new one for each batch, since V8
 * changes a shape when a field first holds another kind of value.
 */
export function keepShape(sample: object): void {
  samples.set(sample.constructor, sample);
}
