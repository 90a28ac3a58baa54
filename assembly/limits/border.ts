/** The sizes of the multicast border. The numbers of groups and of DHCPv6 peers are part of the boundary. */

/** Sources named by listeners, for all groups and LANs. If one does not fit, all are sent: Notice.SourceTableFull. */
export const MAX_SOURCE_RECORDS: u32 = 8;
