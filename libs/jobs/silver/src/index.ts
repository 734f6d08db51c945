export { silverJob } from './job';
export { judgeTrades, type JudgedTrade } from './judge';
