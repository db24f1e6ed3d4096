// Checks that the first report is the right one, and gives the peak memory.
module.exports = (report) => {
  if (report.constructor.name !== 'Report1' || report.params.year !== 2001) throw new Error('wrong report');
  console.log(JSON.stringify({ mb: process.resourceUsage().maxRSS / 1024 }));
};
