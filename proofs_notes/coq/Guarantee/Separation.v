(** The Separation Principle.

    [progress from to] is the part of ΣD that is worked off in that time. While a whole group is
    busy it grows at least as fast as time passes, and so it pays for the waits of a chain. *)

From Certsched Require Export Greedy.

Section Run.
  Context {R : run} (G : getf R).
  Let WF := problem_well_formed R G.

  Lemma speed_le_total i : In i (machines R) -> 0 < speed R i <= total_speed R (group R i).
  Proof.
    intros Hi. split; [now apply speed_positive|]. apply term_le_sum; [|now apply in_members].
    intros h [Hh%(speed_positive G) _]%in_members. lra.
  Qed.

  Definition pace (i : machine) := speed R i / total_speed R (group R i).
  Definition progress (from to : Q) := Σ k ∈ tasks R, pace (host R k) * ran R k from to.
  Definition started_before (t : Q) := filter (fun k => Qlt_bool (start R k) t) (tasks R).

  Lemma pace_range i : In i (machines R) -> 0 <= pace i <= 1.
  Proof. intros ?%speed_le_total. split; [apply div_nonneg|apply Qle_shift_div_r]; lra. Qed.

  Lemma progress_nonneg from to : 0 <= progress from to.
  Proof.
    apply sum_nonneg. intros k ?%(host_known G)%pace_range. pose proof (ran_nonneg R k from to). nra.
  Qed.

  Lemma progress_add a b c : a <= b <= c -> progress a c == progress a b + progress b c.
  Proof.
    intros. unfold progress. rewrite <- sum_plus. apply sum_eq. intros k _.
    rewrite (ran_add R k a b c); lra.
  Qed.

  Lemma progress_le_load t : progress 0 t <= D R (started_before t) + count (tasks R) * slack R.
  Proof.
    unfold D, started_before. rewrite sum_filter, <- sum_const, <- sum_plus.
    apply sum_le. intros k Hk. pose proof (own_slot G k Hk). pose proof (slack_nonneg R G).
    pose proof (host_known G k Hk) as Hi. pose proof (pace_range _ Hi).
    destruct (Qlt_bool _ _) eqn:before.
    - assert (ran R k 0 t <= running R k + slack R) by (unfold ran; extremes).
      assert (exact : size R k / total_speed R (assigned R k) == pace (host R k) * running R k).
      { destruct (proj1 (in_members _ _ _) (host_in_group G k Hk)) as [_ <-].
        pose proof (speed_le_total _ Hi). unfold pace, running. field. lra. }
      rewrite exact. nra.
    - apply negb_false_iff, Qle_bool_iff in before.
      assert (nothing : ran R k 0 t == 0) by (unfold ran; extremes). rewrite nothing. lra.
  Qed.

  Lemma busy_group_makes_progress k h from to : In h (members R k) ->
    (every i ∈ members R k, to - from <= Σ j ∈ on_machine R i (tasks R), ran R j from to) ->
    to - from <= progress from to.
  Proof.
    intros [Hh%speed_le_total in_group]%in_members busy. rewrite in_group in Hh.
    unfold progress. rewrite (by_machine WF (proj1 (run_feasible G))) by easy.
    eapply Qle_trans; [|apply (sum_filter_le _ (fun i => group R i =? k)%nat)].
    - fold (members R k).
      assert (whole : to - from == Σ i ∈ members R k, speed R i * ((to - from) / total_speed R k)).
      { rewrite sum_scale_r. change (sum (members R k) _) with (total_speed R k). field. lra. }
      rewrite whole. apply sum_le. intros i Hi. specialize (busy i Hi).
      apply in_members in Hi as [Hi%pace_range <-].
      eapply Qle_trans; [|apply scale_le; [apply Hi|apply busy]]. unfold pace, Qdiv. lra.
    - intros i ?%pace_range.
      pose proof (sum_nonneg (on_machine R i (tasks R)) _ (fun j _ => ran_nonneg R j from to)). nra.
  Qed.

  (** If all machines of its group could start [j] from some time on, progress pays for its wait.
      What was worked off up to an earlier time [paid] is not spent twice. *)
  Lemma wait_is_paid j paid from : In j (tasks R) ->
    (every i ∈ members R (assigned R j), reaches R j i) ->
    0 <= paid -> paid <= from -> paid <= start R j -> release R j <= from ->
    (every e ∈ inputs R j, finish R (source e) + delay R e + slack R <= from) ->
    start R j + progress 0 paid <= from + progress 0 (start R j).
  Proof.
    intros Hj reached ? ? ? ? arrived. rewrite (progress_add 0 paid (start R j)) by lra.
    destruct (Qlt_le_dec (start R j) from); [pose proof (progress_nonneg paid (start R j)); lra|].
    rewrite (progress_add paid from (start R j)) by lra. pose proof (progress_nonneg paid from).
    enough (start R j - from <= progress from (start R j)) by lra.
    apply (busy_group_makes_progress _ _ _ _ (host_in_group G j Hj)). intros i Hi.
    apply (works_while_waiting G); auto; [lra|]. intros e input. specialize (arrived e input).
    apply in_inputs in input as [_ <-].
    pose proof (le_maximum _ (fun i => move (way R (sender R e) i) e) i Hi). unfold delay in *. lra.
  Qed.

  Lemma chain_sums_nonneg rule c j : chain R rule c j -> 0 <= Σ e ∈ c, running R (source e) /\ 0 <= C R c.
  Proof.
    revert j. unfold C. induction c as [|e c IH]; simpl; [intros; lra|].
    intros j ([Hp%(own_slot G) _]%(edges_known R WF) & _ & _ & ?%IH).
    assert (0 <= delay R e) by apply maximum_nonneg. lra.
  Qed.

  (** [latest j] is a time by which [j] and all its ancestors are released. *)
  Variable latest : task -> Q.
  Hypothesis released : every j ∈ tasks R, 0 <= latest j /\ release R j <= latest j.
  Hypothesis latest_rises : every e ∈ edges R, latest (source e) <= latest (target e).

  Lemma along_chain c j : chain R (due_last R) c j ->
    start R j <= latest j + Σ e ∈ c, running R (source e) + C R c + 2 * count c * slack R
                 + progress 0 (start R j).
  Proof.
    revert j. induction c as [|e c IH]; intros j whole.
    all: pose proof (chain_task _ _ _ _ WF whole) as Hj; destruct (released j Hj).
    all: pose proof (own_slot G j Hj); pose proof (slack_nonneg R G).
    - destruct whole as [_ no_inputs]. pose proof (progress_nonneg 0 0).
      enough (start R j + progress 0 0 <= latest j + progress 0 (start R j)) by (cbn; lra).
      apply wait_is_paid; unfold reaches; rewrite ?no_inputs; easy || lra.
    - destruct whole as (He & <- & [reached last] & earlier).
      pose proof (chain_sums_nonneg _ _ _ earlier). pose proof (count_nonneg c).
      pose proof (own_slot G _ (chain_task _ _ _ _ WF earlier)).
      pose proof (latest_rises e He). specialize (IH _ earlier).
      assert (0 <= delay R e) by apply maximum_nonneg.
      assert (0 <= count c * slack R) by nra. pose proof (progress_nonneg 0 (start R (source e))).
      set (due := finish R (source e) + delay R e + slack R).
      assert (paid : start R (target e) + progress 0 (start R (source e))
                     <= Qmax (latest (target e)) due + progress 0 (start R (target e))).
      { apply wait_is_paid; auto; unfold due; try extremes.
        - apply (input_started G); [|apply in_inputs]; easy.
        - intros e' ?%last. extremes. }
      revert paid. unfold due, C, count in *. simpl. extremes.
  Qed.

  Theorem separation_for_a_task c j : chain R (due_last R) c j ->
    finish R j <= latest j + P R c j + D R (started_before (start R j)) + C R c + rounding R c.
  Proof.
    intros whole. pose proof (along_chain c j whole). pose proof (progress_le_load (start R j)).
    pose proof (own_slot G j (chain_task _ _ _ _ WF whole)). pose proof (slack_nonneg R G).
    unfold P, rounding. lra.
  Qed.
End Run.

Theorem separation_holds : separation.
Proof.
  intros R c j G unreleased [whole last].
  assert (D R (@started_before R (start R j)) <= D R (tasks R)).
  { apply sum_filter_le. intros k Hk. apply div_nonneg; [now apply size_nonneg|].
    apply sum_nonneg. intros i [?%(speed_positive G) _]%in_members. lra. }
  apply (separation_for_a_task G (fun _ => 0)) in whole.
  - lra.
  - intros k ?%unreleased. lra.
  - intros. lra.
Qed.
