export * from './lines';
export * from './process';
export * from './random';
export * from './reference';
export * from './scratch';
export * from './trades';
export * from './settings';
export * from './stack';
