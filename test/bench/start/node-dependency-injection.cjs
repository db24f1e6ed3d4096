const { ContainerBuilder, YamlFileLoader } = require('node-dependency-injection');

const container = new ContainerBuilder();
new YamlFileLoader(container)
  .load(`${process.cwd()}/services.yaml`)
  .then(() => require('./finish.cjs')(container.get('report1')));
