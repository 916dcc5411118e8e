\ How many tables, chairs and shelves to make. Shelves need a jig, which costs 40 to set up.
Maximize
 profit: 70 tables + 28 chairs + 45 shelves - 40 jig
Subject To
 wood: 9 tables + 3 chairs + 5 shelves <= 100
 hours: 5 tables + 4 chairs + 3 shelves <= 80
 sets: chairs - 2 tables >= 0
 setup: jig = 0 -> shelves <= 0
Bounds
 shelves <= 8
General
 tables chairs shelves
Binary
 jig
End
