import type { Shown } from "./read";

/** EIP-1193. */
interface Wallet {
  request(call: { method: string; params?: unknown[] }): Promise<unknown>;
}

/** Makes the page's button ask the wallet for a signature, and offer it as an approval file. */
export function offerSigning(read: () => Shown): void {
  class Obstacle extends Error {}
  const output = document.querySelector("output");
  let announced: Wallet | undefined;
  let isAsking = false;

  function element<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag,
    className: string,
    textContent: string,
  ): HTMLElementTagNameMap[Tag] {
    return Object.assign(document.createElement(tag), { className, textContent });
  }

  function readOrStop(): Shown {
    try {
      return read();
    } catch {
      throw new Obstacle(
        "This page has been changed since quorate wrote it, so it signs nothing. If your browser has translated it, show the original. Otherwise ask for a new page.",
      );
    }
  }

  function memberAmong(accounts: unknown, { members }: Shown): Shown["members"][number] {
    const offered = Array.isArray(accounts) ? accounts.map((account) => String(account).toLowerCase()) : [];
    const own = offered.flatMap((offer) => members.filter(({ account }) => account === offer));
    const member = own.find(({ standing }) => standing === "open") ?? own[0];
    if (offered[0] === undefined)
      throw new Obstacle("Your wallet offered no account. Unlock it, and try again.");
    if (member === undefined) {
      throw new Obstacle(
        `Your wallet's account ${offered[0]} is not a member's. Choose one of the accounts under "Who approves", and try again.`,
      );
    }
    if (member.standing === "approved") throw new Obstacle(`${member.name} has approved already.`);
    if (member.standing === "open") return member;
    throw new Obstacle(
      `${member.name} has withdrawn, so a signature would not count. Approve with "quorate proposal approve --on-chain".`,
    );
  }

  async function sign(): Promise<HTMLElement[]> {
    const shown = readOrStop();
    if (shown.expiry * 1000 < Date.now()) throw new Obstacle("This proposal has expired. Ask for a new one.");
    if (document.querySelector<HTMLInputElement>("#accept")?.checked === false)
      throw new Obstacle(
        "There are warnings on this page. Read them, and tick the box if you still approve.",
      );
    const wallet = (window as { ethereum?: Wallet }).ethereum ?? announced;
    if (wallet === undefined) {
      throw new Obstacle(
        'No wallet was found in this browser. If you have one, allow it access to file URLs in its extension settings, and reload. Or sign with "quorate proposal approve".',
      );
    }
    output?.replaceChildren(element("p", "", "Waiting for your wallet…"));
    const { account, name } = memberAmong(await wallet.request({ method: "eth_requestAccounts" }), shown);
    const chainId = BigInt(String(await wallet.request({ method: "eth_chainId" })));
    if (chainId !== shown.chainId) {
      throw new Obstacle(
        `Your wallet is on chain ${chainId}, and this proposal is for chain ${shown.chainId}. Switch networks in your wallet, and try again.`,
      );
    }
    // Connecting can take minutes, so the page is read again.
    const { id, typedData } = readOrStop();
    const signature = await wallet.request({ method: "eth_signTypedData_v4", params: [account, typedData] });
    if (typeof signature !== "string" || !/^0x([\da-f]{2})*$/i.test(signature))
      throw new Obstacle("Your wallet answered with something that is not a signature. Try another wallet.");

    const approval = { format: "quorate-approval", version: 1, proposal: id, account, signature };
    const text = `${JSON.stringify(approval, null, 2)}\n`;
    const link = element("a", "button", "Save the approval file");
    link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    link.download = `approval-${id.slice(2, 10)}-${account.slice(2, 10)}.json`;
    const advice = `Signed as ${name}. Send this file, or the text below, to whoever collects the approvals. It holds no secret.`;
    return [element("p", "safe", advice), link, element("pre", "", text)];
  }

  function explain(error: unknown): HTMLElement[] {
    const { code, message = String(error) } = Object(error) as { code?: unknown; message?: string };
    const known: Record<string, string> = {
      4001: "You declined in your wallet, so nothing was signed.",
      4200: "Your wallet cannot sign typed data (EIP-712). Try another wallet.",
      [-32002]: "Your wallet is still waiting for your answer to an earlier request. Open it.",
    };
    const text = known[String(code)] ?? `Nothing was signed. Your wallet says: ${message}`;
    return [element("p", "error", error instanceof Obstacle ? message : text)];
  }

  // EIP-6963, for wallets that do not set window.ethereum.
  window.addEventListener("eip6963:announceProvider", (event) => {
    announced ??= (event as CustomEvent<{ provider: Wallet }>).detail.provider;
  });
  window.dispatchEvent(new Event("eip6963:requestProvider"));

  document.querySelector("button")?.addEventListener("click", () => {
    if (isAsking) return;
    isAsking = true;
    void sign()
      .catch(explain)
      .then((answer) => {
        isAsking = false;
        output?.replaceChildren(...answer);
        output?.scrollIntoView({ block: "nearest" });
      });
  });
}
