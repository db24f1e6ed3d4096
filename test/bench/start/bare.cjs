const Report = require(`${process.cwd()}/reports/report1.cjs`);

require('./finish.cjs')(new Report({ year: 2001 }));
