* Which of two depots to open, and how much each ships to two towns.
NAME          DEPOTS
ROWS
 N  COST
 G  TOWN1
 G  TOWN2
 L  NORTH
 L  SOUTH
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    OPENN     COST             120.0   NORTH            -60.0
    OPENS     COST              70.0   SOUTH            -40.0
    MARKER    'MARKER'                 'INTEND'
    N1        COST               2.0   TOWN1              1.0
    N1        NORTH              1.0
    N2        COST               4.5   TOWN2              1.0
    N2        NORTH              1.0
    S1        COST               5.0   TOWN1              1.0
    S1        SOUTH              1.0
    S2        COST               1.5   TOWN2              1.0
    S2        SOUTH              1.0
RHS
    RHS       TOWN1             30.0   TOWN2             21.0
BOUNDS
 UP BND       OPENN              1.0
 UP BND       OPENS              1.0
ENDATA
