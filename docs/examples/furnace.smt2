; Two batches share a furnace. Find the earliest time at which both are out.
; Times are reals, in hours. The answer is 23/6.
(set-logic QF_LIRA)
(declare-const start_a Real)
(declare-const start_b Real)
(declare-const finish Real)
(declare-const boost Bool)

; A boost halves the second batch's time, but needs a furnace that has cooled for 20 minutes.
(define-fun time_a () Real 2.25)
(define-fun time_b () Real (ite boost (/ 2.5 2) 2.5))
(define-fun pause () Real (ite boost (/ 1 3) 0.0))

(assert (and (>= start_a 0) (>= start_b 0)))
(assert (or (<= (+ start_a time_a pause) start_b)
            (and (not boost) (<= (+ start_b time_b) start_a))))
; The first batch can be loaded only on the hour.
(assert (is_int start_a))
(assert (and (>= finish (+ start_a time_a)) (>= finish (+ start_b time_b)) (< finish 8)))

(minimize finish)
(check-sat)
(get-objectives)
(get-value (start_a start_b boost))
