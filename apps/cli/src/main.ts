import { runProgram } from '@tickberg/runtime';
import { createProgram } from './program';

/** The root package.json's, which the bundler writes in. */
declare const PACKAGE_VERSION: string;

await runProgram(createProgram(PACKAGE_VERSION));
