module.exports = class Echo {
  constructor(params) {
    this.generate = () => params;
  }
};
