(** How much of a span of time some slots can fill, and how much they must. *)

From Certsched Require Export Sums.

Section Slots.
  Variable S : schedule.

  (** The time in [from, to] that is nearest to [t]. *)
  Let nearest (from to t : Q) := Qmax from (Qmin to t).

  Lemma ran_nonneg j from to : 0 <= ran S j from to.
  Proof. unfold ran. extremes. Qed.

  Lemma ran_add j a b c : a <= b <= c -> ran S j a c == ran S j a b + ran S j b c.
  Proof. unfold ran. intros. extremes. Qed.

  Lemma sum_ran_add l a b c : a <= b <= c ->
    Σ j ∈ l, ran S j a c == Σ j ∈ l, ran S j a b + Σ j ∈ l, ran S j b c.
  Proof. intros. rewrite <- sum_plus. apply sum_eq. intros. now apply ran_add. Qed.

  (** A slot cuts a span in three: before it, during it, and after it. *)
  Lemma cut j from to : from <= to -> start S j <= finish S j ->
    exists a b, from <= a /\ a <= b /\ b <= to /\ ran S j from to == b - a /\
      (a == from \/ a <= start S j) /\ (b == to \/ finish S j <= b) /\
      (a == b \/ start S j <= a /\ b <= finish S j).
  Proof.
    intros. exists (nearest from to (start S j)), (nearest from to (finish S j)).
    unfold nearest, ran. extremes.
  Qed.

  Lemma packing l : NoDup l ->
    (every j ∈ l, start S j <= finish S j) -> (every j ∈ l, every k ∈ l, j <> k -> apart S j k) ->
    forall from to, from <= to -> Σ j ∈ l, ran S j from to <= to - from.
  Proof.
    induction 1 as [|j l fresh _ IH]; simpl; intros forward disjoint from to ?; [lra|].
    destruct (cut j from to) as (a & b & ? & ? & ? & own & _ & _ & during); auto.
    assert (others_pause : Σ k ∈ l, ran S k a b == 0).
    { apply sum_zero. intros k Hk.
      assert (apart S j k) by (apply disjoint; auto; congruence).
      clear own. unfold apart, ran in *. extremes. }
    rewrite (sum_ran_add l from a to), (sum_ran_add l a b to) by lra.
    assert (Σ k ∈ l, ran S k from a <= a - from) by auto.
    assert (Σ k ∈ l, ran S k b to <= to - b) by auto.
    lra.
  Qed.

  Corollary slots_fit l from to : NoDup l -> from <= to ->
    (every j ∈ l, from <= start S j /\ start S j <= finish S j /\ finish S j <= to) ->
    (every j ∈ l, every k ∈ l, j <> k -> apart S j k) ->
    Σ j ∈ l, (finish S j - start S j) <= to - from.
  Proof.
    intros ? ? inside ?. eapply Qle_trans; [|apply (packing l); auto; apply inside].
    apply sum_le. intros j Hj%inside. unfold ran. extremes.
  Qed.

  Lemma covering l : (every j ∈ l, start S j <= finish S j) -> forall from to,
    (forall t, from <= t < to -> some j ∈ l, start S j <= t < finish S j) ->
    to - from <= Σ j ∈ l, ran S j from to.
  Proof.
    induction l as [|j l IH]; intros forward from to busy.
    - simpl. destruct (Qlt_le_dec from to); [|lra]. destruct (busy from) as (_ & [] & _). lra.
    - destruct (Qlt_le_dec to from).
      { pose proof (sum_nonneg (j :: l) _ (fun k _ => ran_nonneg k from to)). lra. }
      simpl in *. destruct (cut j from to) as (a & b & ? & ? & ? & own & before & after & _); auto.
      assert (a - from <= Σ k ∈ l, ran S k from a).
      { apply IH; auto. intros t ?. destruct (busy t) as (k & [<-|] & ?); [lra|lra|eauto]. }
      assert (to - b <= Σ k ∈ l, ran S k b to).
      { apply IH; auto. intros t ?. destruct (busy t) as (k & [<-|] & ?); [lra|lra|eauto]. }
      pose proof (sum_nonneg l _ (fun k _ => ran_nonneg k a b)).
      rewrite (sum_ran_add l from a to), (sum_ran_add l a b to) by lra. lra.
  Qed.
End Slots.
