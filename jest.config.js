export default { preset: './jest.preset.js', roots: ['apps', 'libs', 'tools'], maxWorkers: 2 };
