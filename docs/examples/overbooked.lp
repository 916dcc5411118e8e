\ A workshop that has promised more than it can make.
Maximize
 profit: 70 tables + 28 chairs + 45 shelves
Subject To
 wood: 9 tables + 3 chairs + 5 shelves <= 100
 hours: 5 tables + 4 chairs + 3 shelves <= 95
 sets: chairs - 2 tables >= 0
 order: tables >= 6.5
Bounds
 shelves <= 8
General
 tables chairs shelves
End
