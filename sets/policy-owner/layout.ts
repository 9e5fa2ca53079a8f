/** Its storage is all as the compiler describes it, so its name is all that it takes to find the layout. */
export const POLICY_OWNER_CONTRACT = "PolicyOwner";
