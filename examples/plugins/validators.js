// quorate node --plugin examples/plugins/validators.js
module.exports = {
  namespace: "validators",
  methods: {
    /** validators_list(block = "latest") */
    list: ([block = "latest"], { request }) =>
      request({ method: "qbft_getValidatorsByBlockNumber", params: [block] }),

    /** validators_canStop(address): whether the chain would go on without that validator. */
    async canStop([address], { request }) {
      const { validators, available, margin } = await request({ method: "quorate_health" });
      const validator = String(address).toLowerCase();
      if (!validators.includes(validator)) {
        throw Object.assign(new Error("Not a validator"), { code: -32602, data: { validators } });
      }
      return margin >= (available.includes(validator) ? 1 : 0);
    },
  },
};
