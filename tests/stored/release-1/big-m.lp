\ A market split in which each miss has a fixed charge, by way of a big M.
Minimize
 miss: over0 + under0 + over1 + under1 + over2 + under2 + 3 y0 + 4 y1 + 5 y2 + 0.5 late
Subject To
 split0: 59 x0 + 38 x1 + 3 x2 + 54 x3 + 72 x4 + 83 x5 + 13 x6 + 24 x7 + 81 x8 + 93 x9 + 38 x10 + 16 x11 + 96 x12 + 43 x13 + 93 x14 + 92 x15 + 65 x16 + 55 x17 + under0 - over0 = 509
 split1: 65 x0 + 86 x1 + 25 x2 + 39 x3 + 37 x4 + 76 x5 + 64 x6 + 65 x7 + 51 x8 + 76 x9 + 5 x10 + 62 x11 + 32 x12 + 96 x13 + 52 x14 + 54 x15 + 86 x16 + 23 x17 + under1 - over1 = 497
 split2: 47 x0 + 71 x1 + 90 x2 + 87 x3 + 95 x4 + 48 x5 + 12 x6 + 57 x7 + 85 x8 + 66 x9 + 14 x10 + 21 x11 + 67 x12 + 51 x13 + 48 x14 + 63 x15 + 94 x16 + 4 x17 + under2 - over2 = 510
 charge0: over0 + under0 - 1000 y0 <= 0
 charge1: over1 + under1 - 100000 y1 <= 0
 charge2: over2 + under2 - 1000000 y2 <= 0
 either: late - over0 + 10000 x0 >= 2
Binaries
 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17 y0 y1 y2
End
