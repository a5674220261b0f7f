(** Discarding the slow machines costs LP (1) at most a factor of 2.

    A task on a kept machine stays there. Any other is spread over the kept ones, by their speeds. *)

From Certsched Require Export Schedules.

Section Spread.
  Context {R : run} {K : nat} {S : schedule} (WF : well_formed R) (speeds : related R)
    (F : feasible_freely R S).

  Definition kept_speed i := if (group R i <? K)%nat then speed R i else 0.
  Let kept_total := sum (machines R) kept_speed.

  Hypothesis slow_ones_go :
    every h ∈ machines R, every i ∈ machines R, ~ kept R K h -> kept R K i -> speed R h <= speed R i.
  Hypothesis half_stays : sum (machines R) (speed R) <= 2 * kept_total.

  (** The share that machine [i] gets of what ran on [h]. *)
  Definition spread (h i : machine) :=
    if (group R h <? K)%nat then (if (h =? i)%positive then 1 else 0) else kept_speed i / kept_total.

  Lemma kept_total_positive h : In h (machines R) -> 0 < kept_total.
  Proof.
    intros Hh. pose proof (proj1 speeds h Hh).
    pose proof (term_le_sum _ (speed R) h (fun i Hi => Qlt_le_weak _ _ (proj1 speeds i Hi)) Hh). lra.
  Qed.

  Lemma spread_nonneg h i : In i (machines R) -> 0 <= spread h i /\ (~ kept R K i -> spread h i == 0).
  Proof.
    intros Hi. pose proof (kept_total_positive i Hi). pose proof (proj1 speeds i Hi).
    unfold spread, kept_speed, kept. destruct (Nat.ltb_spec (group R h) K).
    - destruct (Pos.eqb_spec h i) as [->|]; easy.
    - destruct (Nat.ltb_spec (group R i) K); (split; [apply div_nonneg; lra|easy]).
  Qed.

  Lemma spread_whole h : In h (machines R) -> Σ i ∈ machines R, spread h i == 1.
  Proof.
    intros Hh. pose proof (kept_total_positive h Hh). unfold spread. destruct (_ <? _)%nat.
    - apply (sum_at _ Pos.eqb_spec _ h (fun _ => 1)); [apply WF|easy].
    - unfold Qdiv. rewrite sum_scale_r. fold kept_total. field. lra.
  Qed.

  Definition moved j := spread (host S j).

  Lemma share_time j i : In j (tasks R) -> In i (machines R) ->
    moved j i * size R j / speed R i
    == spread (host S j) i * speed R (host S j) / speed R i * spent R S j.
  Proof.
    intros Hj Hi. destruct (placed _ _ F j Hj) as [Hh _].
    pose proof (proj1 speeds _ Hh). pose proof (proj1 speeds _ Hi). unfold spent, moved.
    rewrite (proj2 (proj2 (proj2 speeds j Hj) _ Hh)). field. lra.
  Qed.

  Lemma no_task_slower j : In j (tasks R) -> duration R moved j <= spent R S j.
  Proof.
    intros Hj. destruct (placed _ _ F j Hj) as [Hh _]. unfold duration.
    rewrite (sum_eq _ _ _ (fun i => share_time j i Hj)), sum_scale_r.
    rewrite <- (Qmult_1_l (spent R S j)) at 2. apply Qmult_le_compat_r; [|now apply (slot WF F)].
    rewrite <- (spread_whole _ Hh). apply sum_le. intros i Hi.
    apply Qle_shift_div_r; [now apply speeds|].
    destruct (spread_nonneg (host S j) i Hi) as [? discarded].
    destruct (le_lt_dec K (group R i)); [rewrite discarded by (unfold kept; lia); lra|].
    destruct (Nat.ltb_spec (group R (host S j)) K) as [stays%Nat.ltb_lt|].
    - unfold spread. rewrite stays. destruct (Pos.eqb_spec (host S j) i) as [->|]; lra.
    - apply scale_le, slow_ones_go; unfold kept; easy || lia.
  Qed.

  (** A machine keeps its own time, and gains at most as much again. *)
  Lemma gains i : In i (machines R) -> Σ h ∈ machines R, spread h i * speed R h / speed R i <= 2.
  Proof.
    intros Hi. pose proof (proj1 speeds i Hi). pose proof (kept_total_positive i Hi).
    apply Qle_trans with (Σ h ∈ machines R,
      ((if (i =? h)%positive then 1 else 0) + (speed R h - kept_speed h) * / kept_total)).
    - apply sum_le. intros h Hh%(proj1 speeds). apply Qle_shift_div_r; [easy|].
      assert (0 <= / kept_total) by (apply Qinv_le_0_compat; lra).
      assert (0 <= speed R h * / kept_total) by nra.
      unfold spread, kept_speed, Qdiv. rewrite (Pos.eqb_sym h i).
      destruct (Pos.eqb_spec i h) as [->|]; [|destruct (group R i <? K)%nat];
        destruct (group R h <? K)%nat; nra.
    - rewrite sum_plus, (sum_at _ Pos.eqb_spec _ i (fun _ => 1)), sum_scale_r, sum_minus
        by (easy || apply WF).
      fold kept_total.
      assert ((sum (machines R) (speed R) - kept_total) / kept_total <= 1)
        by (apply Qle_shift_div_r; lra).
      unfold Qdiv in *. lra.
  Qed.

  Lemma load_at_most_doubles i l time : In i (machines R) -> NoDup l -> 0 <= time ->
    (every j ∈ l, In j (tasks R) /\ finish S j <= time) -> load R moved l i <= 2 * time.
  Proof.
    intros Hi ? ? ended. assert (known : incl l (tasks R)) by (intros j; apply ended).
    unfold load. rewrite (sum_eq _ _ _ (fun j Hj => share_time j i (known j Hj) Hi)).
    rewrite (by_machine WF F _ (fun h => spread h i * speed R h / speed R i)) by easy.
    eapply Qle_trans; [|apply Qmult_le_compat_r; [apply (gains i Hi)|easy]].
    rewrite <- sum_scale_r. apply sum_le. intros h Hh%(proj1 speeds).
    apply scale_le; [|now apply (machine_load WF F)].
    pose proof (proj1 speeds i Hi). destruct (spread_nonneg h i Hi) as [? _]. apply div_nonneg; nra.
  Qed.
End Spread.

Theorem discarding_holds : discarding.
Proof.
  intros R K S WF speeds [slow half] F. rewrite sum_filter in half. exists (@moved R K S), (finish S).
  pose proof (no_task_slower WF speeds F slow half) as quicker.
  assert (0 <= makespan R S) by apply maximum_nonneg. split; split; [..|split].
  - intros j _ i. now apply spread_nonneg.
  - intros j Hj. apply spread_whole; auto. now apply F.
  - intros j Hj. pose proof (quicker j Hj). pose proof (slot WF F j Hj). lra.
  - intros e He. pose proof (after_input WF F e He).
    pose proof (quicker _ (proj2 (edges_known _ WF e He))). lra.
  - lra.
  - intros j ?%(slot WF F). lra.
  - intros i Hi. apply load_at_most_doubles; auto; [apply WF|].
    intros j Hj. split; [easy|apply (slot WF F j Hj)].
Qed.
