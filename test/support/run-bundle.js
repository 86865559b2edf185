// Runs the service from one file, and keeps V8's compiled code for the next start. Finding and
// compiling modules is half of a start, tests make hundreds, and Node 20 has no compile cache.
const fs = require('node:fs');
const { cachedDataVersionTag } = require('node:v8');
const { Script } = require('node:vm');

const filename = process.env.TEST_BUNDLE;
// V8 takes compiled code only from a process that had the same flags.
const tag = cachedDataVersionTag();
const cache = `${filename}.${tag}`;
const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });

process.on('exit', (code) => {
  if (code !== 0 || tag !== cachedDataVersionTag() || fs.existsSync(cache)) return;
  fs.writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
  fs.renameSync(`${cache}.${process.pid}`, cache);
});
script.runInThisContext()(require, exports);
