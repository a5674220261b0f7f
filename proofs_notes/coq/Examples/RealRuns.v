(** Runs of certsched's GETF, from the certificates in tests/stored.
    They have several groups, tasks of size 0, latency, rounded times and release times.

    Written by [python -m tests.support.coq_runs]. *)

From Certsched Require Import Deciding.

Module MixedGetf.
  Definition R := run_of [0; 8; 6; 12; 4; (10 # 3); 0; 8; 30] [1; 2; 0; 1; 3; (1 # 2); 1; 4; 1] [8;
    6; 3; 3; 2; 3; (1 # 2)] [sends 1 2 1; sends 1 3 0; sends 2 4 4; sends 3 4 9; sends 2 5 2; sends
    3 6 3; sends 5 7 1; sends 4 8 2; sends 7 8 6; sends 6 8 5] [[over (Finite 20) 0; over (Finite 4)
    0; over (Finite 2) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 4)
    0]; [over (Finite 4) 0; over (Finite 20) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite
    1) 0; over (Finite 1) 0; over (Finite 4) 0]; [over (Finite 1) 0; over (Finite 1) 0; over (Finite
    20) 0; over (Finite 4) 0; over (Finite 4) 0; over (Finite 1) 0; over (Finite 1) 0]; [over
    (Finite 1) 0; over (Finite 1) 0; over (Finite 4) 0; over (Finite 20) 0; over (Finite 4) 0; over
    (Finite 1) 0; over (Finite 1) 0]; [over (Finite 1) 0; over (Finite 1) 0; over (Finite 4) 0; over
    (Finite 4) 0; over (Finite 20) 0; over (Finite 1) 0; over (Finite 1) 0]; [over (Finite 1) 0;
    over Infinite 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 20) 0;
    over (Finite 1) 0]; [over (Finite 4) 0; over (Finite 4) 0; over (Finite 1) 0; over (Finite 1) 0;
    over (Finite 1) 0; over (Finite 1) 0; over (Finite 20) 0]] [2; 2; 1; 1; 0; 1; 3]%nat [2; 2; 2;
    2; 2; 2; 2; 2; 2]%nat [0; 3; 2; 5; 6; 4; 7; 8; 1]%nat [0; 0; 0; 0; 0; 0; 0; 0; 0] 0 (slots [1;
    1; 1; 1; 1; 1; 1; 1; 2]%positive [0; (3 # 4); 0; (13 # 6); (11 # 3); (7 # 4); (253 # 60); (271 #
    60); 0] [0; (7 # 4); (3 # 4); (11 # 3); (25 # 6); (13 # 6); (253 # 60); (331 # 60); 5]).
  Definition x j := listed 0 (listed [] [[1; 0; 0; 0; 0; 0; 0]; [0; (5 # 6); (1 # 18); (1 # 18); 0;
    (1 # 18); 0]; [0; (4 # 9); (5 # 27); (5 # 27); 0; (5 # 27); 0]; [(40 # 63); (23 # 63); 0; 0; 0;
    0; 0]; [0; 0; (1 # 3); (1 # 3); 0; (1 # 3); 0]; [0; 0; (1 # 3); (1 # 3); 0; (1 # 3); 0]; [1; 0;
    0; 0; 0; 0; 0]; [1; 0; 0; 0; 0; 0; 0]; [(64 # 105); (41 # 105); 0; 0; 0; 0; 0]] j).
  Definition completion := listed 0 [0; (14 # 9); (14 # 9); (68 # 21); (26 # 9); (8 # 3); (26 # 9);
    (89 # 21); (89 # 21)].
  Definition hypotheses := getf R /\ group_rule R 3 (4 # 3) (1 # 2) x completion /\ no_release_times
    R /\ arrival_chain R [sends 7 8 6; sends 5 7 1; sends 2 5 2; sends 1 2 1] 8%positive /\ within R
    x completion (89 # 21) (tasks R).
End MixedGetf.

Module DelayedGetf.
  Definition R := run_of [4; 0; 8; 5; 6; 1] [1; 1; 3; 1; 1; 2] [2; 2; 1; 4] [sends 1 3 6; sends 1 4
    2; sends 2 4 1; sends 1 5 0; sends 3 6 3; sends 4 6 1; sends 5 6 4] [[over (Finite 12) 0; over
    (Finite 12) 0; over (Finite 1) 0; over (Finite 3) (1 # 4)]; [over (Finite 12) 0; over (Finite
    12) 0; over Infinite (1 # 2); over (Finite 3) (1 # 4)]; [over Infinite (1 # 2); over Infinite (1
    # 2); over (Finite 12) 0; over (Finite 2) (1 # 2)]; [over (Finite 2) (1 # 2); over (Finite 2) (1
    # 2); over (Finite 2) 2; over (Finite 12) 0]] [1; 1; 0; 1]%nat [1; 1; 1; 1; 1; 1]%nat [1; 0; 3;
    4; 2; 5]%nat [0; 0; 0; 0; 0; 0] 0 (slots [4; 1; 4; 1; 4; 4]%positive [0; 0; (5 # 2); (5 # 2); 1;
    (67 # 12)] [1; 0; (9 # 2); 5; (5 # 2); (35 # 6)]).
  Definition x j := listed 0 (listed [] [[0; 0; 0; 1]; [0; 0; 0; 1]; [(3 # 32); (3 # 32); 0; (13 #
    16)]; [(9 # 20); (9 # 20); 0; (1 # 10)]; [(7 # 24); (7 # 24); 0; (5 # 12)]; [0; 0; 0; 1]] j).
  Definition completion := listed 0 [1; 0; (27 # 8); (27 # 8); (27 # 8); (29 # 8)].
  Definition hypotheses := getf R /\ group_rule R 2 2 (1 # 2) x completion /\ no_release_times R /\
    arrival_chain R [sends 3 6 3; sends 1 3 6] 6%positive /\ within R x completion (29 # 8) (tasks
    R).
End DelayedGetf.

Module LongGetf.
  Definition R := run_of [0; 8; 6; 12; 4; (10 # 3); 0; 8; 30] [1; 2; 0; 1; 3; (1 # 2); 1; 4; 1]
    [(3656172839450617 # 500000000000000); (5123456789012347 # 1000000000000000); (10061728394506173
    # 5000000000000000); (2345678901234567 # 1000000000000000); (9938271605493827 #
    5000000000000000)] [sends 1 2 1; sends 1 3 0; sends 2 4 4; sends 3 4 9; sends 2 5 2; sends 3 6
    3; sends 5 7 1; sends 4 8 2; sends 7 8 6; sends 6 8 5] [[over Infinite 0; over (Finite
    (3141592653589793 # 1000000000000000)) 0; over (Finite (9876543210987653 # 10000000000000000))
    0; over (Finite (9876543210987653 # 10000000000000000)) 0; over (Finite (9876543210987653 #
    10000000000000000)) 0]; [over (Finite (3141592653589793 # 1000000000000000)) 0; over Infinite 0;
    over (Finite (9876543210987653 # 10000000000000000)) 0; over (Finite (9876543210987653 #
    10000000000000000)) 0; over (Finite (9876543210987653 # 10000000000000000)) 0]; [over (Finite
    (9876543210987653 # 10000000000000000)) 0; over (Finite (9876543210987653 # 10000000000000000))
    0; over Infinite 0; over (Finite (9876543210987653 # 10000000000000000)) 0; over (Finite
    (9876543210987653 # 10000000000000000)) 0]; [over (Finite (9876543210987653 #
    10000000000000000)) 0; over (Finite (9876543210987653 # 10000000000000000)) 0; over (Finite
    (9876543210987653 # 10000000000000000)) 0; over Infinite 0; over (Finite (9876543210987653 #
    10000000000000000)) 0]; [over (Finite (9876543210987653 # 10000000000000000)) 0; over (Finite
    (9876543210987653 # 10000000000000000)) 0; over (Finite (9876543210987653 # 10000000000000000))
    0; over (Finite (9876543210987653 # 10000000000000000)) 0; over Infinite 0]] [2; 1; 0; 0; 0]%nat
    [2; 2; 2; 2; 2; 2; 2; 2; 2]%nat [0; 2; 1; 5; 3; 6; 7; 8; 4]%nat [0; 0; 0; 0; 0; 0; 0; 0; 0] (1 #
    10000000000) (slots [1; 1; 1; 1; 1; 1; 1; 1; 1]%positive [0; (1025662671 # 1250000000); 0;
    (65642410943 # 10000000000); (2393212899 # 1250000000); (82053013679 # 10000000000);
    (86611514439 # 10000000000); (86611514439 # 10000000000); (3076988013 # 1250000000)] [0;
    (2393212899 # 1250000000); (1025662671 # 1250000000); (82053013679 # 10000000000); (3076988013 #
    1250000000); (86611514439 # 10000000000); (86611514439 # 10000000000); (97551916263 #
    10000000000); (65642410943 # 10000000000)]).
  Definition x j := listed 0 (listed [] [[1; 0; 0; 0; 0]; [0; (415381083417 # 500000000000); 0;
    (84618916583 # 500000000000); 0]; [0; (492868098777 # 1000000000000); 0; (507131901223 #
    1000000000000); 0]; [(42751783031 # 50000000000); (7248216969 # 50000000000); 0; 0; 0]; [0; 0;
    0; (878132379829 # 1000000000000); (121867620171 # 1000000000000)]; [0; 0; 0; 1; 0]; [1; 0; 0;
    0; 0]; [(206267429973 # 250000000000); (43732570027 # 250000000000); 0; 0; 0]; [(60620693013 #
    100000000000); (39379306987 # 100000000000); 0; 0; 0]] j).
  Definition completion := listed 0 [0; (22526272095828054416974811840000 #
    12017984491373264875018906198749); (7508757365277043411868449880000 #
    4005994830457754958339635399583); (36170761832680777171 # 10000000000000000000);
    (18085380916339587863 # 5000000000000000000); (118813384177616860706816048920000 #
    36053953474119794625056718596247); (18085380916339587863 # 5000000000000000000);
    (47928797583517401041 # 10000000000000000000); (89781390968490423223913020350000 #
    18732243556085813464937509768099)].
  Definition hypotheses := getf R /\ group_rule R 3 (11728394506172835 # 9938271605493827) (1 # 2) x
    completion /\ no_release_times R /\ arrival_chain R [sends 7 8 6; sends 5 7 1; sends 2 5 2;
    sends 1 2 1] 8%positive /\ within R x completion (24556112336858000 # 5123456789012347) (tasks
    R).
End LongGetf.

Module MixedWeighted.
  Definition R := run_of [0; 8; 6; 12; 4; (10 # 3); 0; 8; 30] [1; 2; 0; 1; 3; (1 # 2); 1; 4; 1] [8;
    6; 3; 3; 2; 3; (1 # 2)] [sends 1 2 1; sends 1 3 0; sends 2 4 4; sends 3 4 9; sends 2 5 2; sends
    3 6 3; sends 5 7 1; sends 4 8 2; sends 7 8 6; sends 6 8 5] [[over (Finite 20) 0; over (Finite 4)
    0; over (Finite 2) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 4)
    0]; [over (Finite 4) 0; over (Finite 20) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite
    1) 0; over (Finite 1) 0; over (Finite 4) 0]; [over (Finite 1) 0; over (Finite 1) 0; over (Finite
    20) 0; over (Finite 4) 0; over (Finite 4) 0; over (Finite 1) 0; over (Finite 1) 0]; [over
    (Finite 1) 0; over (Finite 1) 0; over (Finite 4) 0; over (Finite 20) 0; over (Finite 4) 0; over
    (Finite 1) 0; over (Finite 1) 0]; [over (Finite 1) 0; over (Finite 1) 0; over (Finite 4) 0; over
    (Finite 4) 0; over (Finite 20) 0; over (Finite 1) 0; over (Finite 1) 0]; [over (Finite 1) 0;
    over Infinite 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 1) 0; over (Finite 20) 0;
    over (Finite 1) 0]; [over (Finite 4) 0; over (Finite 4) 0; over (Finite 1) 0; over (Finite 1) 0;
    over (Finite 1) 0; over (Finite 1) 0; over (Finite 20) 0]] [2; 2; 1; 1; 0; 1; 3]%nat [2; 2; 2;
    2; 2; 2; 2; 2; 2]%nat [0; 1; 2; 7; 3; 5; 4; 8; 6]%nat [0; 18; 18; (19075023047437 #
    200000000000); 18; (4075023047437 # 200000000000); 18; (19075023047437 # 200000000000);
    (19075023047437 # 200000000000)] 0 (slots [1; 2; 1; 2; 2; 1; 2; 2; 1]%positive [0; 18; 18;
    (19075023047437 # 200000000000); (583 # 30); (4075023047437 # 200000000000); (403 # 20);
    (19495023047437 # 200000000000); (19075023047437 # 200000000000)] [0; (58 # 3); (75 # 4);
    (19475023047437 # 200000000000); (201 # 10); (12475069142311 # 600000000000); (403 # 20);
    (59285069142311 # 600000000000); (19825023047437 # 200000000000)]).
  Definition x j := listed 0 (listed [] [[1; 0; 0; 0; 0; 0; 0]; [1; 0; 0; 0; 0; 0; 0]; [0; 1; 0; 0;
    0; 0; 0]; [1; 0; 0; 0; 0; 0; 0]; [1; 0; 0; 0; 0; 0; 0]; [(475023047437 # 1000000000000);
    (524976952563 # 1000000000000); 0; 0; 0; 0; 0]; [1; 0; 0; 0; 0; 0; 0]; [1; 0; 0; 0; 0; 0; 0];
    [1; 0; 0; 0; 0; 0; 0]] j).
  Definition completion := listed 0 [0; 1; 1; (5 # 2); (3 # 2); (3574992317521 # 2400000000000); (3
    # 2); (7 # 2); (15 # 4)].
  Definition hypotheses := getf R /\ group_rule R 3 (4 # 3) (1 # 2) x completion /\
    released_by_phase R 3 (1 # 2) x completion (1 # 2) (listed O [0; 1; 1; 3; 1; 2; 1; 3; 3]%nat)
    (fun q => nth q [0; (3 # 2); (4075023047437 # 2400000000000); (19075023047437 # 2400000000000)]
    0) /\ every j ∈ tasks R, chain R (due_last R) (listed [] [[]; [sends 1 2 1]; [sends 1 3 0];
    [sends 3 4 9; sends 1 3 0]; [sends 2 5 2; sends 1 2 1]; [sends 3 6 3; sends 1 3 0]; [sends 5 7
    1; sends 2 5 2; sends 1 2 1]; [sends 4 8 2; sends 3 4 9; sends 1 3 0]; []] j) j.
End MixedWeighted.

Module DelayedWeighted.
  Definition R := run_of [4; 0; 8; 5; 6; 1] [1; 1; 3; 1; 1; 2] [2; 2; 1; 4] [sends 1 3 6; sends 1 4
    2; sends 2 4 1; sends 1 5 0; sends 3 6 3; sends 4 6 1; sends 5 6 4] [[over (Finite 12) 0; over
    (Finite 12) 0; over (Finite 1) 0; over (Finite 3) (1 # 4)]; [over (Finite 12) 0; over (Finite
    12) 0; over Infinite (1 # 2); over (Finite 3) (1 # 4)]; [over Infinite (1 # 2); over Infinite (1
    # 2); over (Finite 12) 0; over (Finite 2) (1 # 2)]; [over (Finite 2) (1 # 2); over (Finite 2) (1
    # 2); over (Finite 2) 2; over (Finite 12) 0]] [1; 1; 0; 1]%nat [1; 1; 1; 1; 1; 1]%nat [1; 0; 3;
    2; 4; 5]%nat [8; 0; 48; 18; 48; 48] 0 (slots [4; 4; 4; 4; 1; 1]%positive [8; 0; 48; 18; 48; 52]
    [9; 0; 50; (77 # 4); 51; (105 # 2)]).
  Definition x j := listed 0 (listed [] [[0; 0; 0; 1]; [0; 0; 0; 1]; [0; 0; 0; 1]; [0; 0; 0; 1]; [0;
    0; 0; 1]; [0; 0; 0; 1]] j).
  Definition completion := listed 0 [1; 0; 3; (9 # 4); (5 # 2); (13 # 4)].
  Definition hypotheses := getf R /\ group_rule R 2 2 (1 # 2) x completion /\ released_by_phase R 2
    (1 # 2) x completion (1 # 2) (listed O [1; 0; 3; 2; 3; 3]%nat) (fun q => nth q [0; 1; (9 # 4);
    6] 0) /\ every j ∈ tasks R, chain R (due_last R) (listed [] [[]; []; [sends 1 3 6]; [sends 1 4
    2]; [sends 1 5 0]; [sends 5 6 4; sends 1 5 0]] j) j.
End DelayedWeighted.

Theorem real_runs_meet_the_hypotheses :
  MixedGetf.hypotheses /\
  DelayedGetf.hypotheses /\
  LongGetf.hypotheses /\
  MixedWeighted.hypotheses /\
  DelayedWeighted.hypotheses.
Proof.
  unfold MixedGetf.hypotheses, DelayedGetf.hypotheses, LongGetf.hypotheses,
    MixedWeighted.hypotheses, DelayedWeighted.hypotheses.
  computed.
Qed.
