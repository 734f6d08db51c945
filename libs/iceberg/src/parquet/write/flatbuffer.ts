/** A number is any scalar of up to 32 bits. A long, as a bigint, can only be a table's first field. */
type FlatField = FlatObject | number | bigint | undefined;
type FlatObject = string | FlatTable | readonly FlatTable[];

export interface FlatTable {
  /** In the order of the schema's declaration. */
  readonly fields: readonly FlatField[];
}

export function table(...fields: FlatField[]): FlatTable {
  return { fields };
}

/** As much of FlatBuffers as an Arrow schema needs. Its length is a multiple of eight. */
export function encodeFlatBuffer(root: FlatTable): Buffer {
  return new Builder().finish(root);
}

/** Works from the end backwards, since references point forwards. A place is a distance from the end. */
class Builder {
  private readonly parts: Buffer[] = [];
  private size = 0;
  private readonly placesByContent = new Map<string, number>();

  finish(root: FlatTable): Buffer {
    const place = this.add(root);
    this.padTo(4);
    this.prependReference(place);
    return Buffer.concat(this.parts.reverse());
  }

  private add(object: FlatObject): number {
    if (typeof object === 'string') return this.once(`string ${object}`, () => this.addString(object));
    return 'fields' in object ? this.addTable(object) : this.addVector(object);
  }

  private addString(text: string): number {
    const length = Buffer.byteLength(text);
    // It ends with at least one zero.
    const bytes = Buffer.alloc((length + 4) & ~3);
    bytes.write(text);
    this.prepend(bytes);
    return this.prependWord(length);
  }

  private addVector(tables: readonly FlatTable[]): number {
    const places = tables.map((each) => this.add(each));
    return this.once(`vector ${places.join()}`, () => {
      for (const place of places.toReversed()) this.prependReference(place);
      return this.prependWord(places.length);
    });
  }

  private addTable({ fields }: FlatTable): number {
    const slots = fields.map((field) =>
      typeof field === 'object' || typeof field === 'string' ? { place: this.add(field) } : field,
    );
    const content = slots.map((slot) =>
      typeof slot === 'object' ? `@${slot.place}` : `${typeof slot} ${slot}`,
    );
    return this.once(`table ${content.join()}`, () => {
      const sizes = slots.map((slot) => (slot === undefined ? 0 : typeof slot === 'bigint' ? 8 : 4));
      const layout = this.once(`layout ${sizes.join()}`, () => this.addLayout(sizes));
      if (sizes[0] === 8) this.padTo(sizes.reduce((sum: number, size) => sum + size, 0) % 8);
      for (const slot of slots.toReversed()) {
        if (typeof slot === 'object') this.prependReference(slot.place);
        else if (typeof slot === 'bigint') this.prepend(Buffer.from(BigInt64Array.of(slot).buffer));
        else if (slot !== undefined) this.prependWord(slot);
      }
      return this.prependWord(layout - (this.size + 4));
    });
  }

  /** A vtable: its own size, the table's, and where in the table each field is. */
  private addLayout(sizes: readonly number[]): number {
    const bytes = Buffer.alloc((4 + 2 * sizes.length + 3) & ~3);
    let tableBytes = 4;
    for (const [index, size] of sizes.entries()) {
      if (size > 0) bytes.writeUInt16LE(tableBytes, 4 + 2 * index);
      tableBytes += size;
    }
    bytes.writeUInt16LE(4 + 2 * sizes.length, 0);
    bytes.writeUInt16LE(tableBytes, 2);
    return this.prepend(bytes);
  }

  private once(content: string, add: () => number): number {
    const place = this.placesByContent.get(content) ?? add();
    this.placesByContent.set(content, place);
    return place;
  }

  private padTo(remainderOfEight: number): void {
    if (this.size % 8 !== remainderOfEight) this.prependWord(0);
  }

  private prependReference(place: number): void {
    this.prependWord(this.size + 4 - place);
  }

  private prependWord(value: number): number {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeInt32LE(value);
    return this.prepend(bytes);
  }

  private prepend(bytes: Buffer): number {
    this.parts.push(bytes);
    return (this.size += bytes.length);
  }
}
