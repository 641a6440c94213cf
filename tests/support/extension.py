"""An EIP-6963 wallet for Chromium. Its key stays in the test's process, as an extension's would."""

import json

from eth_account.messages import encode_defunct

from apps.ledger import abi
from apps.ledger.node import Node

NAME = "Test Wallet"
ANNOUNCER = """
const provider = {
  async request({ method, params }) {
    const { result, code } = await window.askTestWallet(method, params ?? []);
    if (code) throw Object.assign(new Error(`Error ${code}`), { code });
    return result;
  },
};
const info = { uuid: crypto.randomUUID(), name: "NAME", rdns: "org.example.wallet",
               icon: "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg'/>" };
addEventListener("eip6963:requestProvider", () =>
  dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail: { info, provider } })));
""".replace("NAME", NAME)


class WalletError(Exception):
    pass


class Extension:
    """Like MetaMask, it starts on another network and refuses a chainId that is not that one."""

    def __init__(self, context, account):
        self.account, self.declines, self.asked = account, False, []
        self.chain_id, self.nodes = "0x1", {}
        context.expose_function("askTestWallet", self._answer)
        context.add_init_script(f"{{{ANNOUNCER}}}")

    def _answer(self, method, params):
        self.asked.append(method)
        try:
            return {"result": getattr(self, method)(*params)}
        except WalletError as error:
            return {"code": error.args[0]}

    def _confirm(self):
        if self.declines:
            raise WalletError(4001)

    def eth_requestAccounts(self):
        return [self.account.address.lower()]

    def eth_chainId(self):
        return self.chain_id

    def personal_sign(self, message, address):
        self._confirm()
        return self.account.sign_message(encode_defunct(hexstr=message)).signature.to_0x_hex()

    def eth_signTypedData_v4(self, address, text):
        self._confirm()
        data = json.loads(text)
        if "chainId" in data["domain"] or "EIP712Domain" not in data["types"]:
            raise WalletError(-32602)
        return self.account.sign_typed_data(full_message=data).signature.to_0x_hex()

    def wallet_addEthereumChain(self, network):
        node = Node(network["rpcUrls"][0])
        self.nodes[hex(node.chain_id())] = node

    def wallet_switchEthereumChain(self, network):
        if network["chainId"] not in self.nodes:
            raise WalletError(4902)
        self.chain_id = network["chainId"]

    def eth_sendTransaction(self, call):
        self._confirm()
        node, sender, data = self.nodes[self.chain_id], self.account, abi.from_hex(call["data"])
        gas = node.dry_run(sender.address, call["to"], data)
        signed = node.sign(sender, node.mined_count(sender.address), call["to"], data, gas)
        node.broadcast(signed.raw)
        return signed.hash

    def eth_getTransactionReceipt(self, transaction):
        return self.nodes[self.chain_id].receipt(transaction)
