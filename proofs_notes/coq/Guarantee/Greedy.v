(** A run of GETF is feasible, and leaves no machine idle while a task of its group could start. *)

From Coq Require Import Wf_nat.
From Certsched Require Export Schedules.

Lemma in_members R k i : In i (members R k) <-> In i (machines R) /\ group R i = k.
Proof. unfold members. now rewrite filter_In, Nat.eqb_eq. Qed.

Lemma in_inputs R j e : In e (inputs R j) <-> In e (edges R) /\ target e = j.
Proof. unfold inputs. now rewrite filter_In, Pos.eqb_eq. Qed.

Lemma chain_task R rule c j : well_formed R.(problem) -> chain R rule c j -> In j (tasks R).
Proof. intros WF. destruct c; [intros []|intros (He & <- & _); apply WF]; easy. Qed.

(** What [earliest] is the least time for. *)
Definition may_start (R : run) s j i t :=
  0 <= t /\ release R j <= t /\
  (every e ∈ inputs R j, finish R (source e) + travels R e (sender R e) i <= t) /\
  every k ∈ tasks R, (turn R k < s)%nat -> host R k = i -> finish R k <= t.

Lemma earliest_le R s j i t : earliest R s j i <= t <-> may_start R s j i t.
Proof.
  unfold earliest, may_start, placed_before. rewrite !Q.max_lub_iff. split.
  - intros (released & arrived & free). repeat split; auto.
    + eapply Qle_trans; [|apply free]. apply maximum_nonneg.
    + intros e He. eapply Qle_trans; [|apply arrived]. exact (le_maximum _ _ e He).
    + intros k ? ? ?. eapply Qle_trans; [|apply free]. apply le_maximum.
      now rewrite !filter_In, Nat.ltb_lt, Pos.eqb_eq.
  - intros (? & ? & ? & free). repeat split; auto; apply maximum_le; auto.
    intros k. rewrite !filter_In, Nat.ltb_lt, Pos.eqb_eq. intros [[]]. auto.
Qed.

Section Run.
  Context {R : run} (G : getf R).
  Let WF := problem_well_formed R G.

  Lemma source_known e j : In e (inputs R j) -> In (source e) (tasks R).
  Proof. intros [He _]%in_inputs. now apply WF. Qed.

  Lemma host_in_group j : In j (tasks R) -> In (host R j) (members R (assigned R j)).
  Proof. apply (each_step R G). Qed.

  Lemma host_known j : In j (tasks R) -> In (host R j) (machines R).
  Proof. now intros [? _]%host_in_group%in_members. Qed.

  Lemma speed_positive i : In i (machines R) -> 0 < speed R i.
  Proof. apply (machines_related R G). Qed.

  Lemma size_nonneg j : In j (tasks R) -> 0 <= size R j.
  Proof. apply (machines_related R G). Qed.

  Lemma run_time_related j i : In j (tasks R) -> In i (machines R) ->
    run_time R j i == size R j / speed R i.
  Proof. intros. now apply (machines_related R G). Qed.

  Lemma started j : In j (tasks R) -> may_start R (turn R j) j (host R j) (start R j).
  Proof. intros (_ & _ & _ & ? & _)%(each_step R G). apply earliest_le. lra. Qed.

  Lemma own_slot j : In j (tasks R) ->
    0 <= start R j /\ 0 <= running R j /\
    start R j + running R j <= finish R j /\ finish R j <= start R j + running R j + slack R.
  Proof.
    intros Hj. pose proof (host_known j Hj) as Hi.
    destruct (started j Hj) as [? _], (each_step R G j Hj) as (_ & _ & _ & _ & ?).
    destruct (runs_rounded R G j Hj _ Hi). pose proof (run_time_nonneg R WF j Hj _ Hi).
    pose proof (run_time_related j _ Hj Hi). unfold running. lra.
  Qed.

  Lemma travel e j i : In e (inputs R j) -> In i (machines R) -> reaches R j i ->
    0 <= move (way R (sender R e) i) e /\
    rounds_up R (move (way R (sender R e) i) e) (travels R e (sender R e) i).
  Proof.
    intros input Hi reached. pose proof (host_known _ (source_known e j input)).
    destruct (proj1 (in_inputs _ _ _) input) as [He _].
    split; [apply move_nonneg; auto; now apply WF|now apply (moves_rounded R G)].
  Qed.

  Lemma input_arrived e j : In j (tasks R) -> In e (inputs R j) ->
    let m := move (way R (sender R e) (host R j)) e in
    0 <= m /\ finish R (source e) + m <= start R j.
  Proof.
    intros Hj input. destruct (started j Hj) as (_ & _ & arrived & _). specialize (arrived e input).
    destruct (travel e j (host R j) input) as [? []];
      [now apply host_known|now apply (each_step R G)|]. simpl. lra.
  Qed.

  Lemma input_started e j : In j (tasks R) -> In e (inputs R j) -> start R (source e) <= start R j.
  Proof.
    intros Hj input. destruct (input_arrived e j Hj input).
    pose proof (own_slot _ (source_known e j input)). lra.
  Qed.

  Theorem run_feasible : feasible R R.
  Proof.
    assert (arrivals : every e ∈ edges R, In (target e) (tasks R) /\ In e (inputs R (target e))).
    { intros e He. split; [now apply WF|now apply in_inputs]. }
    split; [split|].
    - intros j Hj. split; [|apply (machines_related R G)]; auto using host_known.
    - apply own_slot.
    - intros j Hj. rewrite run_time_related; auto using host_known. now apply own_slot.
    - intros j Hj k Hk differ together. unfold apart.
      destruct (Nat.lt_total (turn R j) (turn R k)) as [|[|]].
      + left. now apply (started k).
      + contradict differ. now apply (one_at_a_time R G).
      + right. left. now apply (started j).
    - intros e [Hj input]%arrivals. destruct (input_arrived e _ Hj input). lra.
    - intros e [Hj input]%arrivals. split; [now apply (each_step R G _ Hj)|now apply input_arrived].
  Qed.

  Lemma by_turns (Property : task -> Prop) :
    (every j ∈ tasks R, (every k ∈ tasks R, (turn R k < turn R j)%nat -> Property k) -> Property j) ->
    every j ∈ tasks R, Property j.
  Proof.
    intros step j. induction j as [j IH] using (induction_ltof1 _ (turn R)). intros. apply step; auto.
  Qed.

  Lemma input_placed_first e j : In j (tasks R) -> In e (inputs R j) ->
    (turn R (source e) < turn R j)%nat.
  Proof. intros Hj. apply (each_step R G j Hj). Qed.

  (** A task that started earlier than [k], yet was placed later, would have been [k]'s step's choice. *)
  Lemma starts_rise k : In k (tasks R) ->
    every j ∈ tasks R, (turn R k <= turn R j)%nat -> start R k <= start R j.
  Proof.
    intros Hk. apply (by_turns (fun j => (turn R k <= turn R j)%nat -> start R k <= start R j)).
    intros j Hj IH later.
    apply Qnot_lt_le. intros earlier.
    enough (start R k <= earliest R (turn R k) j (host R j) <= start R j) by lra. split.
    - apply (none_earlier R G); auto using host_in_group; [|now apply (each_step R G)].
      split; [easy|]. intros e input. apply Nat.lt_nge. intros not_yet.
      pose proof (input_started e j Hj input).
      pose proof (IH _ (source_known e j input) (input_placed_first e j Hj input) not_yet). lra.
    - apply earliest_le. destruct (started j Hj) as (? & ? & ? & free).
      repeat split; auto. intros. apply free; auto. lia.
  Qed.

  Definition busy (i : machine) (t : Q) :=
    some k ∈ on_machine R i (tasks R), start R k <= t < finish R k.

  Lemma busy_or_free i t :
    busy i t \/ every k ∈ tasks R, host R k = i -> start R k <= t -> finish R k <= t.
  Proof.
    pose (runs k := Qle_bool (start R k) t && Qlt_bool t (finish R k)).
    destruct (find runs (on_machine R i (tasks R))) as [k|] eqn:found.
    - left. exists k. apply find_some in found. unfold runs in found.
      now rewrite andb_true_iff, Qle_bool_iff, Qlt_bool_iff in found.
    - right. intros k ? ? ?. apply Qnot_lt_le. intros ?.
      assert (no : runs k = false) by (eapply find_none; eauto; now apply in_on_machine).
      apply not_true_iff_false in no. apply no. unfold runs.
      now rewrite andb_true_iff, Qle_bool_iff, Qlt_bool_iff.
  Qed.

  (** The greedy lemma. *)
  Lemma greedy j i t : In j (tasks R) -> In i (members R (assigned R j)) -> reaches R j i ->
    0 <= t -> release R j <= t ->
    (every e ∈ inputs R j, finish R (source e) + travels R e (sender R e) i <= t) ->
    t < start R j -> busy i t.
  Proof.
    intros Hj Hi reached ? ? arrived waiting. destruct (busy_or_free i t) as [|free]; [easy|].
    enough (all : every k ∈ tasks R, (turn R k <= turn R j)%nat -> start R k <= t).
    { specialize (all j Hj (le_n _)). lra. }
    apply (by_turns (fun k => (turn R k <= turn R j)%nat -> start R k <= t)).
    intros k Hk IH up_to_j. apply Qnot_lt_le. intros late.
    enough (start R k <= earliest R (turn R k) j i <= t) by lra. split.
    - apply (none_earlier R G); auto. split; [easy|]. intros e input. apply Nat.lt_nge. intros not_yet.
      pose proof (source_known e j input) as Hp. pose proof (starts_rise k Hk _ Hp not_yet).
      pose proof (own_slot _ Hp). pose proof (arrived e input).
      destruct (travel e j i input) as [? []]; [now apply in_members in Hi|easy|]. lra.
    - apply earliest_le. repeat split; auto. intros k' ? ? ?. apply free, IH; auto. lia.
  Qed.

  (** So from the time at which [j] could start there, the machine works until [j] does start. *)
  Corollary works_while_waiting j i from : In j (tasks R) ->
    In i (members R (assigned R j)) -> reaches R j i -> 0 <= from -> release R j <= from ->
    (every e ∈ inputs R j, finish R (source e) + move (way R (sender R e) i) e + slack R <= from) ->
    start R j - from <= Σ k ∈ on_machine R i (tasks R), ran R k from (start R j).
  Proof.
    intros Hj Hi reached ? ? arrived. apply covering.
    - intros k [Hk%own_slot _]%in_on_machine. lra.
    - intros t ?. apply (greedy j); auto; try lra. intros e input. specialize (arrived e input).
      destruct (travel e j i input) as [? []]; [now apply in_members in Hi|easy|]. lra.
  Qed.

  Theorem chain_exists : (every j ∈ tasks R, every i ∈ members R (assigned R j), reaches R j i) ->
    every j ∈ tasks R, exists c, chain R (due_last R) c j.
  Proof.
    intros reached. apply by_turns. intros j Hj IH.
    destruct (inputs R j) as [|first others] eqn:listed; [now exists []|].
    destruct (largest_exists (inputs R j) (fun e => finish R (source e) + delay R e))
      as (e & input & latest); [congruence|].
    destruct (IH (source e)) as [c ?]; eauto using source_known, input_placed_first.
    apply in_inputs in input as [? <-]. exists (e :: c). repeat split; auto.
  Qed.
End Run.
