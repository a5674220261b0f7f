(** Tests that an instance is well formed and a schedule feasible, in time near linear in the tasks. *)

From Coq Require Import Mergesort Orders Permutation.
From Certsched Require Export Routes.

Definition is_well_formed (I : instance) : bool :=
  let known := set_of (tasks I) in
  distinct (tasks I) && distinct (machines I) &&
  forallb (fun e => has known (source e) && has known (target e) && Qle_bool 0 (data e)) (edges I) &&
  forallb (fun j => Qle_bool 0 (weight I j) &&
                    forallb (fun i => Qle_bool 0 (run_time I j i)) (machines I)) (tasks I) &&
  forallb (fun h => forallb (fun i => Qle_bool 0 (latency (way I h i))) (machines I)) (machines I).

Lemma well_formed_if_tested I : is_well_formed I = true -> well_formed I.
Proof.
  unfold is_well_formed. intros tests. meaning_of tests.
  destruct tests as [[[[? ?] of_edges] of_tasks] of_routes].
  split; auto using distinct_NoDup.
  1, 2: intros e test%of_edges; meaning_of test; now rewrite !has_set_of in test.
  - intros j test%of_tasks. now meaning_of test.
  - intros j test%of_tasks i Hi. meaning_of test. now apply Qle_bool_iff, test.
  - intros h test%of_routes i Hi. meaning_of test. now apply Qle_bool_iff, test.
Qed.

Record booking := { booked : task; on : machine; since : Q; until : Q }.

(** The order is only a hint: what counts is the test of neighbours after it. *)
Module ByMachineAndStart <: TotalLeBool.
  Definition t := booking.
  Definition leb a b :=
    if (on a =? on b)%positive then Qle_bool (since a) (since b) else (on a <? on b)%positive.
  Lemma leb_total a b : leb a b = true \/ leb b a = true.
  Proof.
    unfold leb. rewrite (Pos.eqb_sym (on b)). destruct (Pos.eqb_spec (on a) (on b)).
    - rewrite !Qle_bool_iff. lra.
    - rewrite !Pos.ltb_lt. lia.
  Qed.
End ByMachineAndStart.
Module Bookings := Sort ByMachineAndStart.

Definition precedes a b := (on a < on b)%positive \/ on a = on b /\ until a <= since b.

Fixpoint in_sequence (l : list booking) : bool :=
  match l with
  | a :: (b :: _) as rest =>
    ((on a <? on b)%positive || (on a =? on b)%positive && Qle_bool (until a) (since b)) && in_sequence rest
  | _ => true
  end.

Lemma first_precedes_all l : forall a, (every b ∈ l, since b <= until b) -> in_sequence (a :: l) = true ->
  in_sequence l = true /\ every b ∈ l, precedes a b.
Proof.
  induction l as [|next l IH]; [easy|]. intros a forward [step rest]%andb_prop. split; [easy|].
  rewrite orb_true_iff, Pos.ltb_lt in step. meaning_of step. intros b [<-|Hb]; [easy|].
  destruct (IH next) as [_ later]; auto with datatypes. pose proof (forward next (or_introl eq_refl)).
  destruct step as [|[]], (later b Hb) as [|[]]; [left; lia..|right; split; [congruence|lra]].
Qed.

Lemma all_in_sequence l : (every b ∈ l, since b <= until b) -> in_sequence l = true ->
  every a ∈ l, every b ∈ l, a = b \/ precedes a b \/ precedes b a.
Proof.
  induction l as [|first l IH]; [easy|].
  intros forward [rest ahead]%first_precedes_all; [|auto with datatypes].
  intros a [<-|] b [<-|]; auto with datatypes.
Qed.

Section Schedule.
  Variables (I : instance) (S : schedule).

  Definition booking_of j := {| booked := j; on := host S j; since := start S j; until := finish S j |}.
  Definition bookings :=
    Bookings.sort (filter (fun b => Qlt_bool (since b) (until b)) (map booking_of (tasks I))).

  Lemma in_bookings b : In b bookings <-> In b (map booking_of (tasks I)) /\ since b < until b.
  Proof.
    rewrite <- Qlt_bool_iff, <- (filter_In (fun b => Qlt_bool (since b) (until b))).
    split; apply Permutation_in; [symmetry|]; apply Bookings.Permuted_sort.
  Qed.

  Lemma apart_if_in_sequence : in_sequence bookings = true ->
    every j ∈ tasks I, every k ∈ tasks I, j <> k -> host S j = host S k -> apart S j k.
  Proof.
    intros tested j Hj k Hk ? ?. unfold apart.
    destruct (Qlt_le_dec (start S j) (finish S j)), (Qlt_le_dec (start S k) (finish S k)); auto.
    destruct (all_in_sequence bookings) with (a := booking_of j) (b := booking_of k) as [[=]|[[|[]]|[|[]]]];
      simpl in *; auto; try lia; try (apply in_bookings; auto using in_map).
    intros b [_ ?]%in_bookings. lra.
  Qed.

  Definition is_feasible_bool : bool :=
    let known := set_of (machines I) in
    forallb (fun j => let i := host S j in
      has known i && can_run I j i &&
      Qle_bool 0 (start S j) && Qle_bool (start S j + run_time I j i) (finish S j)) (tasks I) &&
    in_sequence bookings &&
    forallb (fun e => let r := way I (host S (source e)) (host S (target e)) in
      carries_bool r e && Qle_bool (finish S (source e) + move r e) (start S (target e))) (edges I).

  Theorem feasible_if_tested : well_formed I -> is_feasible_bool = true -> feasible I S.
  Proof.
    unfold is_feasible_bool. intros WF tests. meaning_of tests.
    destruct tests as [[of_tasks in_turn] of_edges].
    assert (hosts : every j ∈ tasks I, In (host S j) (machines I)).
    { intros j test%of_tasks. meaning_of test. now apply has_set_of. }
    split; [split|].
    1-3: intros j Hj; pose proof (hosts j Hj); apply of_tasks in Hj; now meaning_of Hj.
    1: now apply apart_if_in_sequence.
    all: intros e He; pose proof (of_edges e He) as test; meaning_of test; rewrite carries_bool_iff in test.
    2: easy.
    destruct test as [passable ?], (edges_known _ WF e He).
    apply move_nonneg in passable; [lra|now apply WF|apply WF; auto].
  Qed.
End Schedule.
