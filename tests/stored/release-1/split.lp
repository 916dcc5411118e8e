\ A market split, with a fixed column, a doubleton, parallel rows and two twin columns.
Minimize
 miss: over0 + under0 + over1 + under1 + over2 + under2 + 2 fee + twice + 3 a + 3 b
Subject To
 split0: 18 x0 + 73 x1 + 98 x2 + 9 x3 + 33 x4 + 16 x5 + 64 x6 + 98 x7 + 58 x8 + 61 x9 + 84 x10 + 49 x11 + 27 x12 + 13 x13 + 63 x14 + 4 x15 + 50 x16 + 56 x17 + under0 - over0 = 437
 split1: 78 x0 + 98 x1 + 99 x2 + 1 x3 + 90 x4 + 58 x5 + 35 x6 + 93 x7 + 30 x8 + 76 x9 + 14 x10 + 41 x11 + 4 x12 + 3 x13 + 4 x14 + 84 x15 + 70 x16 + 2 x17 + under1 - over1 = 440
 split2: 49 x0 + 88 x1 + 28 x2 + 55 x3 + 93 x4 + 4 x5 + 68 x6 + 29 x7 + 98 x8 + 57 x9 + 64 x10 + 71 x11 + 30 x12 + 45 x13 + 30 x14 + 87 x15 + 29 x16 + 98 x17 + under2 - over2 = 511
 double: twice - 2 x0 = 0
 few: 2 x1 + 2 x2 + 2 x3 <= 5
 again: 3 x1 + 3 x2 + 3 x3 <= 8
 twins: a + b + x4 + x5 >= 1
 slack: x6 + x7 <= 9
Bounds
 fee = 4
Binaries
 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17 a b
End
