const { asValue, createContainer } = require('awilix');

const container = createContainer();
container.loadModules(['reports/*.cjs']);
container.register({ year: asValue(2001) });
require('./finish.cjs')(container.resolve('report1'));
