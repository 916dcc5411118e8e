; Three jobs each take a shift, from 1 to 4. The wage of a shift is still to be agreed, so it is an
; uninterpreted function: jobs in the same shift pay the same. Find the cheapest plan.
(set-logic QF_UFLIA)
(declare-fun wage (Int) Int)
(declare-const cut Int)
(declare-const weld Int)
(declare-const paint Int)

(assert (and (<= 1 cut) (<= cut weld) (<= weld paint) (<= paint 4)))
(assert (< cut paint))

; What each crew asks, and a premium for the shift after the cutters'.
(assert (>= (wage cut) 30))
(assert (>= (wage weld) 45))
(assert (>= (wage paint) 20))
(assert (>= (wage (+ cut 1)) (+ (wage cut) 10)))

; Each shift that passes before the painting costs 18.
(minimize (+ (wage cut) (wage weld) (wage paint) (* 18 paint)))
(check-sat)
(get-objectives)
(get-value (cut weld paint))
